"""A sample without a name is called by the number that the user's file shows. Data are synthetic."""

import json

import numpy as np
import pandas as pd
import pytest

from rvs_nb import read_table
from rvs_nb.app.cli import main


@pytest.fixture
def table():
    """Forty samples without names, of which the fourth has the wrong label."""
    X = np.random.default_rng(0).normal(size=(40, 12))
    X[20:, 5] += 12
    labels = np.repeat(["oak", "elm"], 20)
    labels[3] = "elm"
    return pd.DataFrame(X, pd.Index(labels, name="label"), range(1000, 1024, 2))


LAYOUTS = {
    "a header": (lambda table: table.to_csv(), "row", 5),
    "a title and a blank line": (lambda table: f"Timber\n\n{table.to_csv()}", "row", 7),
    "no header": (lambda table: table.to_csv(header=False), "row", 4),
    "a sample a column": (lambda table: table.T.to_csv(index_label="label"), "column", 5),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_number_is_that_of_the_file(table, layout, tmp_path, monkeypatch, capsys):
    as_text, kind, number = LAYOUTS[layout]
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text(as_text(table))
    assert read_table("a.csv", verbose=False).X.index.equals(pd.RangeIndex(40))

    assert main(["select", "a.csv", "--cv", "0", "--save", "m.json"]) == 0
    out = capsys.readouterr().out
    assert f"  {number}: labelled elm but predicted oak" in out and f"{kind} of the file" in out

    assert main(["predict", "m.json", "a.csv", "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)
    assert [(row["sample"], row["position"]) for row in rows if row["suspect_label"]] == [(number, 4)]
