"""The README's figures are those of the stored results."""

import re

import pandas as pd

from tools.benchmarks.speed import data_set_ratios

AT_RANDOM = "20% at random"


def test_each_figure_of_the_table_is_the_stored_one(root):
    def stored(name):
        return pd.read_csv(root / "nbs" / "benchmarks" / "results" / f"{name}.csv")

    chosen = stored("false_synthetic").groupby("search")[["true", "false"]].sum()
    false_share = chosen["false"] / chosen.sum(axis=1)
    on_eight = stored("equal_length").groupby(["labels", "selector"])["accuracy"].mean()
    fits = stored("accuracy").query("labels == @AT_RANDOM and not small").groupby("method").mean(numeric_only=True)
    labels = stored("wrong_labels").query("labels == @AT_RANDOM and not small").groupby("data").sum(numeric_only=True)
    rivals = ["TBIC", "Forward", "CARS", "Lasso", "VIP"]
    expected = [
        [f"{false_share[search]:.0%}" for search in ("default", "hurdle=0")],
        [f"{on_eight['clean', name]:.2f}" for name in rivals],
        [f"{on_eight[AT_RANDOM, name]:.2f}" for name in rivals],
        [
            f"{fits.loc['TBIC', 'accuracy']:.2f}",
            f"{fits.loc['TBIC', 'variables']:.0f}",
            *(f"{fits.loc[name, 'accuracy']:.2f}" for name in ("Bagged", "PLS-DA")),
        ],
        [f"{(labels['found'] / labels[among]).mean():.0%}" for among in ("wrong", "called")],
        [f"{data_set_ratios(stored('speed')).loc['geometric mean', 'TBIC']:.1f}"],
    ]
    table = re.search(r"(?s)\| What \| Result \|\n\|---\|---\|\n(.*?)\n\n", (root / "README.md").read_text("utf-8"))[1]
    assert [re.findall(r"\d[\d.]*%?", row.split("|")[2]) for row in table.splitlines()] == expected


def test_the_citation_has_the_version_of_the_package(root):
    (version,) = re.findall(r"(?m)^version = (.*)", (root / "settings.ini").read_text("utf-8"))
    assert f"\nversion: {version}\n" in (root / "CITATION.cff").read_text("utf-8")
