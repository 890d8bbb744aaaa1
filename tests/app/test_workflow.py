"""From a file to a validated model, its report, and tomorrow's predictions, on the command line. Data are synthetic."""

import hashlib
import io
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rvs_nb
from rvs_nb import TBICSelector, load, read_table, validate
from rvs_nb.app.cli import main
from rvs_nb.display.report import write_report

AXIS = np.arange(1000, 1120, 2)


def bottles(kinds, seed):
    """Two spectra of each of 20 bottles of each kind. The bottles are numbered from 501."""
    rng, kind = np.random.default_rng(seed), np.repeat(kinds, 40)
    bottle = np.arange(len(kind)) // 2
    X = (
        1
        + np.sin(AXIS / 9) / 3
        + rng.normal(0, 0.01, (len(kind) // 2, 60))[bottle]
        + rng.normal(0, 0.002, (len(kind), 60))
    )
    X += 0.1 * np.exp(-(((AXIS - 1020 - 30 * kind[:, None]) / 4) ** 2))
    described = {"Sample No": bottle + 501, "shelf": bottle % 7 + 0.5, "label": np.array(["oak", "elm", "ash"])[kind]}
    return pd.concat([pd.DataFrame(described), pd.DataFrame(X, columns=AXIS)], axis=1)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command in a folder that holds train.csv, in which bottle 504 has the wrong label."""
    monkeypatch.chdir(tmp_path)
    table = bottles([0, 1], 0)
    table.loc[table["Sample No"] == 504, "label"] = "elm"
    table.to_csv("train.csv", index=False)

    def call(arguments, *more):
        return main([*arguments.split(), *more]), *capsys.readouterr()

    return call


def test_select_validates_by_group_and_names_the_bottle(run):
    status, out, err = run("select train.csv --json --report r.html --save m.json --groups", "sample no")
    result, data = json.loads(out), read_table("train.csv", verbose=False)
    expected = validate(TBICSelector(), data.X, data.y, data.meta["Sample No"])
    assert status == 0 and "replicates" not in err and result["validation"]["accuracy"] == expected.accuracy
    assert len(result["validation"]["stable"]) == len(result["selected"])
    suspects = [(row["sample"], row["shelf"]) for row in result["samples_to_check"] if row["suspect_label"]]
    assert suspects == [("504", "3.5")] * 2

    page, digest = Path("r.html").read_text(), hashlib.sha256(Path("train.csv").read_bytes()).hexdigest()
    assert re.findall("<h2>(.*?)</h2>", page)[:4] == [
        "Confusion matrix",
        "What each variable buys",
        "Stable bands",
        "Samples to check",
    ]
    assert f"Validated accuracy {expected.accuracy:.3f}" in page and "504 (2 rows)" in page and digest in page
    record = load("m.json").record_
    assert (
        record["file_sha256"] == digest and record["package_version"] == rvs_nb.__version__ and record["date"] in page
    )


def test_validation_can_be_turned_off_and_finds_replicates(run):
    assert "--groups none" in run("select train.csv --cv 2")[1]
    for flag in ("--cv 0", "--no-validation"):
        assert "Not validated" in run(f"select train.csv {flag}")[1]


def test_a_class_too_small_to_validate_does_not_stop_select(run):
    bottles([0, 1], 0)[:42].to_csv("small.csv", index=False)
    status, out, err = run("select small.csv")
    assert status == 0 and "Not validated" in out and "too few specimens" in err
    assert run("select small.csv --cv 5")[0] == 1


def test_tomorrows_file(run):
    flags = "--cv 0 --json --save m.json --preprocess snv,smooth:5 --range 1010:1100 --groups"
    out = run(f"select train.csv {flags}", "Sample No")[1]
    result = json.loads(out)
    assert AXIS[result["positions"]].astype(str).tolist() == result["selected"]
    new = bottles([0, 1, 2], 1).drop(columns=[1000, 1118])
    new.loc[0, int(result["selected"][0])], new.loc[1, 1002], new.loc[2, "label"] = np.nan, np.nan, None
    new.to_csv("new.csv", index=False)
    status, out, err = run("predict m.json new.csv")
    table = pd.read_csv(io.StringIO(out))
    assert status == 0 and table["sample"].equals(new["Sample No"]) and table["shelf"].equals(new["shelf"])
    assert table["decision"][0] == "not classified" and table["predicted"][1:3].tolist() == ["oak", "oak"]
    assert (table["decision"][80:] == "none of these").all() and (table["decision"] == new["label"])[:80].mean() > 0.75
    assert "Accuracy on 78 labelled samples: 1.000" in err and "does not know (ash)" in err
    assert pd.read_csv(io.StringIO(run("predict m.json new.csv --id shelf")[1]))["sample"].equals(new["shelf"])
    assert "Training accuracy" in run("predict m.json train.csv --output p.csv")[1]


def test_a_model_of_format_1_says_that_it_cannot_test_conformity(run, root):
    pd.read_csv(root / "tests/saved_v1/expected.csv").filter(regex=r"^x\d").to_csv("old.csv", index=False)
    for name in ("tbic", "redda"):
        status, out, err = run("predict", str(root / f"tests/saved_v1/{name}.json"), "old.csv")
        table = pd.read_csv(io.StringIO(out))
        expected = table["predicted"].mask(table["outlier"], "measure again") if name == "tbic" else table["predicted"]
        assert status == 0 and "no test of conformity" in err and table["decision"].equals(expected)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--groups jar", "--groups 'jar' is not in the file"),
        ("--id jar", "--id 'jar' is not in the file"),
        ("--cv 1", "cv must be"),
        ("--preprocess svn", "Unknown preprocessing 'svn'"),
        ("--preprocess smooth:99", "odd number from 3 to 60"),
        ("--range 10:20", "runs from 1000 to 1118"),
        ("--preprocess snv,absorbance", "transmittance must be above 0"),
    ],
)
def test_bad_flags_are_named(run, flags, message):
    status, _, err = run(f"select train.csv {flags}")
    assert status == 1 and message in err.splitlines()[-1]


@pytest.mark.slow
def test_a_report_from_python_validates_unless_told_not_to(experiment, tmp_path):
    X, y = experiment.X.to_numpy()[::3, :5], experiment.y[::3]
    fitted = TBICSelector().fit(X, y)
    for validation, words in ((True, "Validated accuracy"), (False, "Not validated")):
        write_report(fitted, X, y, tmp_path / "r.html", validation=validation)
        assert words in (tmp_path / "r.html").read_text()


def test_summaries_print_on_a_western_console(experiment):
    fitted = TBICSelector().fit(experiment.X, experiment.y)
    for summary in (fitted.summary(), fitted.classifier_.summary()):
        assert summary.encode("cp1252", "ignore").decode("cp1252") == summary
