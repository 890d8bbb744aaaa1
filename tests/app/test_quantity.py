"""What a file declares its values to be decides whether they are converted, and whether a model may see them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rvs_nb import TBICSelector, load, read_table, save
from rvs_nb.app.cli import main
from rvs_nb.data.preprocessing import preprocess
from rvs_nb.display.explorer.exploration import Exploration
from rvs_nb.display.explorer.sources import UploadedFile, open_upload
from rvs_nb.display.explorer.taking_away import final_model

AXIS = np.arange(1000, 1040, 2)
LABELS = ["oak", "elm"] * 12
ABSORBANCE = np.random.default_rng(0).normal(0.5, 0.01, (24, 20)) + 0.2 * np.outer([0, 1] * 12, AXIS == 1010)
FILES = {"A.csv": ("Abs", ABSORBANCE), "T.csv": ("%T", 100 * 10**-ABSORBANCE), "bare.csv": ("a.u.", 10**-ABSORBANCE)}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, (unit, values) in FILES.items():
        head = f"label,{','.join(LABELS)}\nnm{f',{unit}' * 24}\n"
        (tmp_path / name).write_text(head + pd.DataFrame(values.T, AXIS).to_csv(header=False))

    def call(arguments):
        return main(arguments.split()), capsys.readouterr().err

    return call


@pytest.mark.parametrize(("train", "message"), [("T", "fitted to a file in transmittance"), ("bare", "already")])
def test_a_model_that_converts_refuses_absorbance(run, train, message):
    assert run(f"select {train}.csv --preprocess absorbance --cv 0 --save m.json")[0] == 0
    assert run(f"predict m.json {train}.csv")[0] == 0
    status, said = run("predict m.json A.csv")
    assert status != 0 and message in said


def test_a_model_without_the_record_predicts_with_a_warning(run):
    run("select T.csv --preprocess absorbance --cv 0 --save m.json")
    model = load("m.json")
    del model[-1].record_["quantity"]
    save(model, "m.json")
    status, said = run("predict m.json A.csv")
    assert status == 0 and "in absorbance already" in said


def test_absorbance_is_not_converted_again(run):
    status, said = run("select A.csv --preprocess absorbance --cv 0 --save m.json")
    assert status == 0 and "step absorbance was left out" in said
    model = load("m.json")
    assert isinstance(model, TBICSelector) and model.predict(read_table("A.csv").X).tolist() == LABELS
    status, said = run("predict m.json T.csv")
    assert status != 0 and "Export the spectra in absorbance" in said


def test_preprocess_converts_only_once(run):
    transmittance = read_table("T.csv").X
    once = preprocess(transmittance, "absorbance")
    with pytest.warns(UserWarning, match="in absorbance already"):
        np.testing.assert_allclose(preprocess(once, "absorbance"), ABSORBANCE - 2)
    assert transmittance.attrs["quantity"] == "transmittance"


def test_the_explorer_does_not_convert_absorbance_and_records_it(run):
    source = open_upload(UploadedFile("A.csv", Path("A.csv").read_bytes(), {}))
    with pytest.warns(UserWarning, match="in absorbance already"):
        found = Exploration(source, "absorbance", TBICSelector(max_features=1))
        model = final_model(found)
    assert (found.train.to_numpy() > 0.4).all() and model.record_["quantity"] == "absorbance"
