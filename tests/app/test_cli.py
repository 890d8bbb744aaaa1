import io
import json
import re
import sys

import pandas as pd
import pytest

from rvs_nb import REDDA, save
from rvs_nb.app.cli import as_flag, main
from rvs_nb.common.options import option, options_spelt
from rvs_nb.common.parallel import in_parallel
from rvs_nb.data.simulation import simulate_experiment

LABELS = {1: "=1+1", 2: "<script>x</script>", 3: r"$\nope$", 4: "_007"}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command in a folder that holds data.csv; give its status, output and messages."""
    monkeypatch.chdir(tmp_path)
    data = simulate_experiment()
    table = data.X.rename(columns={"x1": r"$\bad$<b>"}).assign(Class=data.y.map(LABELS))
    table.rename("@s{}".format).to_csv("data.csv", index_label="id")

    def call(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call


def test_demo(run, tmp_path):
    status, out, _ = run("demo")
    rows = {kind: set(re.findall(r"\d+", re.search(f"{kind} rows:(.*)", out)[1])) for kind in ("Spoiled", "Trimmed")}
    assert status == 0 and rows["Spoiled"] <= rows["Trimmed"]
    plain, robust = map(float, re.findall(r"gamma = .*\): +([\d.]+)", out))
    assert round(robust - plain, 2) >= 0.1
    assert (tmp_path / "coffee_demo.png").read_bytes().startswith(b"\x89PNG")


def test_select_on_meat(run, data_folder):
    status, out, _ = run("select", data_folder / "meat_nir.csv", "--label", "label")
    assert status == 0 and "of 1050 variables" in out


@pytest.mark.parametrize("method", [[], ["--method", "ml-subset", "--n-features", 3]])
def test_select_save_report_predict(run, tmp_path, method):
    flags = ["--variable", r"$\bad$<b>", "--json", "--save", "m.json", "--report", "r.html"]
    status, out, err = run("select", "data.csv", *flags, *method)
    assert status == 0 and "505" in err and json.loads(out)["selected"] == [r"$\bad$<b>", "x2", "x3"]
    page = (tmp_path / "r.html").read_text()
    assert "<script" not in page and "<b>" not in page and "&lt;script&gt;" in page
    assert page.count('src="data:image/png') == page.count("src=") == 5 and "href=" not in page

    pd.read_csv("data.csv").drop(columns="Class").iloc[:50, ::-1].to_csv("new.csv", index=False)
    table = pd.read_csv(io.StringIO(run("predict", "m.json", "new.csv")[1]))
    assert table["sample"][0] == "'@s0" and set(table["predicted"]) == {"'=1+1", *list(LABELS.values())[1:]}
    assert run("predict", "m.json", "data.csv", "--output", "p.xlsx")[0] == 0
    sheet = pd.read_excel("p.xlsx", engine="openpyxl")
    assert set(sheet["predicted"]) == set(LABELS.values()) and sheet["suspect_label"].sum() >= 20

    pd.read_csv("data.csv").drop(columns="x2").to_csv("short.csv", index=False)
    status, _, err = run("predict", "m.json", "short.csv")
    assert status == 1 and "x2" in err


def test_monitor(run, tmp_path):
    status, out, _ = run("monitor", "data.csv", "--gammas", 0.1, 0.075, 0, "--json", "--plot", "m.png")
    assert status == 0 and json.loads(out)["suggested_gamma"] == 0.075 and (tmp_path / "m.png").exists()
    assert "Suggested gamma (a heuristic): 0.1." in run("monitor", "data.csv", "--gammas", 0.1, 0)[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("select absent.csv", "absent.csv"),
        ("select data.csv --gamma 5", "gamma must be"),
        ("select data.csv --gamma much", "must be auto or a number"),
        ("select data.csv --label colour", "colour"),
        ("select data.csv --method ml-subset", "--n-features"),
        ("select data.csv --method ml-subset --n-features 99", "--n-features 99"),
        ("select data.csv --save data.csv", "would change the input"),
        ("select data.csv --report link.csv", "would change the input"),
        ("select data.csv --save a --report a", "same name"),
        ("select data.csv --save no/m.json", "folder does not exist"),
        ("select data.csv --n-jobs 0", "--n-jobs: must be a number of workers"),
        ("monitor data.csv --n-jobs 0", "--n-jobs: must be a number of workers"),
        ("select absent.csv --cv -1", "--cv must be"),
        ("select absent.csv --report r.pdf", "ends in .html"),
        ("predict data.csv data.csv", "not a saved"),
        ("", "COMMAND"),
    ],
)
def test_errors_are_one_line_and_lose_nothing(run, tmp_path, arguments, message):
    before = (tmp_path / "data.csv").read_bytes()
    (tmp_path / "link.csv").hardlink_to("data.csv")
    status, out, err = run(*arguments.split())
    assert status in (1, 2) and out == "" and re.match(f"rvs-nb.*error: .*{message}", err.splitlines()[-1])
    assert (tmp_path / "data.csv").read_bytes() == before


@pytest.mark.parametrize("protected", ["file", "folder"])
def test_a_protected_place_is_refused_before_anything_is_read(tmp_path, capsys, protected):
    (folder := tmp_path / "models").mkdir()
    (model := folder / "model.json").write_text("old")
    (model if protected == "file" else folder).chmod(0o555)
    assert main(["select", str(tmp_path / "absent.csv"), "--save", str(model)]) == 1
    message = capsys.readouterr().err
    assert "model.json" in message and ("write-protected" if protected == "file" else "read-only") in message
    assert model.read_text() == "old"


def test_a_negative_seed_names_its_flag(capsys):
    with pytest.raises(SystemExit):
        main(["select", "any.csv", "--seed", "-1"])
    assert "--seed: must be a whole number of at least 0" in capsys.readouterr().err


def test_piped_predictions_are_utf_8_on_any_console(experiment, tmp_path, monkeypatch):
    save(REDDA().fit(experiment.X, experiment.y.map("γ{}".format)), model := tmp_path / "model.json")
    experiment.X.to_csv(file := tmp_path / "new.csv", index=False)
    monkeypatch.setattr(sys, "stdout", pipe := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert main(["predict", str(model), str(file)]) == 0 and ",γ1," in pipe.buffer.getvalue().decode("utf-8")


@pytest.mark.parametrize(
    ("named", "flag"),
    [
        (("label",), "--label"),
        (("label", False), "--no-label"),
        (("gamma", 0.1), "--gamma 0.1"),
        (("max_features", 3), "--n-features 3"),
        (("identifier",), "--id"),
        (("new_groups", "'none'"), "--new-groups none"),
    ],
)
def test_a_message_names_flags_and_not_arguments(named, flag):
    with options_spelt(as_flag):
        assert option(*named) == flag


def test_a_worker_spells_flags_too():
    with options_spelt(as_flag):
        assert list(in_parallel(option, ["sep", "header"], n_jobs=2)) == ["--sep", "--header"]
    assert option("sep") == "sep="


def test_a_users_text_that_looks_like_an_argument_stays_as_typed(tmp_path, capsys):
    (tmp_path / "a.csv").write_text("label,400,402\n" + "gamma=1,.1,.2\ngamma=2,.2,.1\n" * 2 + "label=3,.3,.3\n")
    assert main(["select", str(tmp_path / "a.csv")]) == 1
    assert "Class 'label=3' has only 1 row" in capsys.readouterr().err
