"""`rvs-nb discover`, from two files to a table that can be trained on. Data are synthetic."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rvs_nb import read_table
from rvs_nb.app.cli import main

pytestmark = pytest.mark.filterwarnings("default::UserWarning")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Write 120 training rows and a batch of 60, whose last 20 are strangers. Each jar has two rows."""
    monkeypatch.chdir(tmp_path)
    X, y = np.random.default_rng(0).normal(size=(180, 40)), np.arange(180) // 2 % 2
    X[:, 0] += 6 * y
    X[160:, 30:33] += 5
    table = pd.DataFrame(X, pd.Index([f"s{n}" for n in range(180)], name="sample"), range(1000, 1080, 2))
    table = table.rename(index={"s179": "=<b>1+1</b>"}).assign(jar=[f"J{n % 120 // 2}" for n in range(180)])
    table[:120].assign(label=np.array(["oak", "elm"])[y[:120]]).to_csv("train.csv")
    table[120:].to_csv("batch.csv")
    table[120:160].to_csv("known.csv")

    def run(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr()

    return run


def test_the_table_and_the_report(run):
    output = run("discover train.csv batch.csv --groups jar --label label --output t.csv --report r.html").out
    assert "A new class is proposed" in output and "1060, 1062, 1064" in output
    table = pd.read_csv("t.csv")
    assert table["proposed"][40:].all() and table["sample"].iloc[-1] == "'=<b>1+1</b>" and "jar" in table
    page = Path("r.html").read_text("utf-8")
    assert "=&lt;b&gt;1+1" in page and "<b>1" not in page and page.count("data:image/png") == 2


@pytest.mark.parametrize("name", ["both.csv", "both.xlsx"])
def test_the_enlarged_table_is_raw_marked_and_can_be_trained_on(run, name):
    flags = "--groups jar --range 1020:1078 --preprocess snv --new-label ash"
    run(f"discover train.csv batch.csv {flags} --enlarged {name}")
    both, training = read_table(name), read_table("train.csv")
    is_new = both.meta["label_source"] == "model-labelled"
    assert is_new.sum() >= 20 and is_new.equals(both.y == "ash") and set(both.meta["label_source"][:120]) == {"given"}
    assert np.allclose(both.X[:120], training.X) and np.allclose(both.X[-20:], read_table("batch.csv").X[-20:])
    assert both.meta["jar"].value_counts().max() == 2
    assert "ash: sensitivity" in run(f"select {name} --groups jar").out


def test_enlarging_again_keeps_the_marks(run):
    run("discover train.csv batch.csv --groups jar --enlarged both.csv")
    batch = pd.read_csv("known.csv")
    batch.loc[20:, ["1010", "1012"]] += 8
    batch.to_csv("second.csv", index=False)
    assert "--new-label" in run("discover both.csv second.csv --enlarged all.csv", status=1).err
    run("discover both.csv second.csv --groups jar --enlarged all.csv --new-label ash")
    table = pd.read_csv("all.csv")
    assert (table["label_source"] == "model-labelled").equals(table["label"].isin(["new class", "ash"]))


def test_nothing_found_writes_no_enlarged_table(run):
    output, errors = run("discover train.csv known.csv --groups jar --enlarged both.csv --json --report r.html")
    assert json.loads(output)["finding"] == "nothing found" and len(json.loads(output)["samples"]) == 40
    assert "was not written" in errors and not Path("both.csv").exists()


def test_a_batch_without_groups_gets_a_remedy_that_works(run):
    pd.read_csv("batch.csv").drop(columns="jar").to_csv("bare.csv", index=False)
    assert "--new-groups none" in run("discover train.csv bare.csv --groups jar", status=1).err
    assert "is proposed" in run("discover train.csv bare.csv --groups jar --new-groups none").out


def test_an_empty_cell_gets_a_remedy_that_works(run):
    batch = pd.read_csv("known.csv")
    batch.loc[3, "1010"] = np.nan
    batch.to_csv("gap.csv", index=False)
    assert "--preprocess clean" in run("discover train.csv gap.csv --groups jar", status=1).err
    assert "Nothing found" in run("discover train.csv gap.csv --groups jar --preprocess clean").out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--output batch.csv", "would change the input"),
        ("--enlarged train.csv", "would change the input"),
        ("--enlarged both.json", "End its name in .csv"),
        ("--report r.pdf", "ends in .html"),
        ("--fdr 10", "--fdr 0.1"),
    ],
)
def test_bad_flags_are_refused(run, flags, message):
    assert message in run(f"discover train.csv batch.csv {flags}", status=1).err


def test_a_column_may_be_in_the_batch_alone(run):
    batch = pd.read_csv("batch.csv").drop(columns=["sample", "jar"])
    batch.assign(vial=np.arange(1, 61), shelf=7).to_csv("vials.csv", index=False)
    run("discover train.csv vials.csv --id vial --meta shelf --output t.csv")
    table = pd.read_csv("t.csv")
    assert table["proposed"][40:].all() and table["sample"].tolist() == list(range(1, 61))
    assert "is not in the file" in run("discover train.csv vials.csv --id phial", status=1).err

    out = run("discover train.csv vials.csv --report r.html").out
    heading, last = next(line for line in out.splitlines() if "p_value" in line), out.splitlines()[-1].split()
    assert heading.startswith(" row of the file") and "vial" in heading and (last[0], last[-2]) == ("61", "60")
    page = Path("r.html").read_text("utf-8")
    assert "row of the file" in page and "vial" in page and "the audit" not in page


@pytest.mark.parametrize("heading", ["sample", "Probe"])
@pytest.mark.parametrize("flags", ["", "--id {}"])
def test_one_blank_name_costs_no_other(run, heading, flags):
    for name in ("train.csv", "batch.csv"):
        table = pd.read_csv(name).drop(columns="jar").rename(columns={"sample": heading})
        table.loc[3, heading] = None
        table.to_csv(name, index=False)
    flags = flags.format(heading)
    run(f"select train.csv --cv 0 --save m.json {flags}")
    for command in ("discover train.csv", "predict m.json"):
        run(f"{command} batch.csv --output {command[0]}.csv {flags}")
        assert pd.read_csv(f"{command[0]}.csv")["sample"][2:5].tolist() == ["s122", "(no name, row 5)", "s124"]
    trimmed = json.loads(run(f"select train.csv --cv 0 --gamma 0.1 --json {flags}").out)["trimmed"]
    assert trimmed and all(name.startswith(("s", "(no name")) for name in trimmed)


def test_a_cleaner_spares_the_narrow_peak_of_a_new_class(run):
    train = pd.read_csv("train.csv")
    train.loc[[5, 50, 90], "1020"] = -9999
    train.to_csv("train.csv", index=False)
    output = run("discover train.csv batch.csv")
    assert "A cleaner mends them" in output.err and "1060, 1062, 1064" in output.out
