"""An output replaces only an earlier one of its kind, and a pipe gets UTF-8. Data are synthetic."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rvs_nb import load, save
from rvs_nb.app.cli import main


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    X, y = np.random.default_rng(0).normal(size=(100, 20)), np.arange(100) % 2
    X[:, 0] += 6 * y
    X[85:, 10:13] += 6
    table = pd.DataFrame(X, columns=range(1000, 1040, 2)).assign(label=np.array(["oak", "橡树"])[y])
    table[:60].to_csv("train.csv", index=False)
    table[60:].to_csv("new.csv", index=False)
    table.to_csv("keep.csv")
    table.to_excel("keep.xlsx")
    assert main(["select", "train.csv", "--cv", "0", "--save", "model.json"]) == 0


@pytest.mark.parametrize(
    "command",
    [
        "select train.csv --cv 0 --save out.csv",
        "select train.csv --cv 0 --report out.html",
        "predict model.json new.csv --output out.csv",
        "predict model.json new.csv --output out.xlsx",
        "predict model.json new.csv --output out.json",
        "labels train.csv --output out.csv",
        "monitor train.csv --gammas 0.1 0 --plot out.png",
        "discover train.csv new.csv --output out.xlsx",
        "discover train.csv new.csv --report out.html",
        "discover train.csv new.csv --enlarged out.csv",
    ],
)
def test_only_an_earlier_output_of_the_same_kind_is_replaced(folder, command, capsys):
    output = Path(command.split()[-1])
    for other in ["keep.csv", "keep.xlsx", *["model.json"] * ("--save" not in command)]:
        shutil.copy(other, output)
        assert main(command.split()) == 1 and "Will not replace" in capsys.readouterr().err
        assert output.read_bytes() == Path(other).read_bytes()
    output.unlink()
    assert main(command.split()) == main(command.split()) == 0


def test_save_spares_a_data_file_in_python_too(folder):
    with pytest.raises(FileExistsError, match="no earlier saved model"):
        save(load("model.json"), "keep.csv")


def test_piped_messages_are_utf_8(folder):
    program = "from rvs_nb.app.cli import main; main(['labels', 'train.csv'])"
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert (
        "橡树" in subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True).stderr.decode()
    )
