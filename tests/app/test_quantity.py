"""What a file declares its values to be decides whether they are converted, and whether a model may see them."""

import numpy as np
import pandas as pd
import pytest

from rvs_nb import load, save
from rvs_nb.app.cli import main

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
