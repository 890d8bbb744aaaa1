"""The table of rules in the engine's overview shows the stored measurements."""

import nbformat
import pandas as pd
import pytest

from tools.benchmarks.rules import SWITCHES, failure_scores, gains


def in_thousandths(gain):
    return f"{round(1000 * gain):+d}".replace("+0", "0").replace("-", "−")


@pytest.mark.parametrize("rule", [rule for rule in SWITCHES if rule not in ("default", "another seed")])
def test_each_rule_has_a_row_with_its_measured_worth(root, rule):
    text = "\n".join(cell.source for cell in nbformat.read(root / "nbs" / "engine" / "00_overview.ipynb", 4).cells)
    (row,) = [line for line in text.splitlines() if line.lower().startswith(f"| [{rule.lower()}]")]
    results = root / "nbs" / "benchmarks" / "results"
    gain = gains(pd.read_csv(results / "rules.csv")).loc[rule]
    failures = failure_scores(pd.read_csv(results / "named_failures.csv"))

    assert f"| {in_thousandths(gain.full)}, {in_thousandths(gain.small)} ({1000 * gain.standard_error:.0f}) |" in row
    if rule in failures.index:
        assert "{:.2f} against {:.2f}".format(*failures.loc[rule]) in row
    if "Confident errors" in row:
        assert f"by {-100 * gain.confident_errors:.2f}%" in row
    if "log loss" in row:
        assert f"log loss by {-gain.log_loss:.2f}" in row
