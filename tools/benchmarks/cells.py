"""What they cost, and how much of that the cleaner wins back.

nbs/benchmarks/08_cells.ipynb gives the method and the results.
"""

import numpy as np
import pandas as pd
from sklearn.impute import KNNImputer

from rvs_nb.common.arrays import FloatArray
from rvs_nb.data.adulteration import spoil_cells
from rvs_nb.method.cell_cleaner import CellCleaner
from rvs_nb.method.stepwise import TBICSelector
from rvs_nb.studies.running import Rows, Study, grid
from tools.benchmarks.protocol import ALL_DATA_SETS, FOLDS, spoiled_fold

DAMAGE = {"none": (0, (5, 10)), "2% spoiled": (0.02, (5, 10)), "5% empty": (0.05, None)}  # the share, and the sizes


def behind_each_treatment(data: str, repeat: int, fold: int, damage: str) -> Rows:
    """Each treatment's accuracy on one fold, and the shares of the spoiled and the clean cells that it changed."""
    X, y, _, X_test, y_test, groups = spoiled_fold(data, repeat, fold)
    table, is_spoiled = spoil_cells(np.vstack([X, X_test]), *DAMAGE[damage], random_state=3 * repeat + fold)
    n = len(X)
    treated = {"CellCleaner": CellCleaner().fit(table[:n], y).transform(table), "median filter": median_filter(table)}
    if damage == "5% empty":
        treated["KNNImputer"] = KNNImputer().fit(table[:n]).transform(table)
    else:
        treated["none"] = table
    rows = []
    for name, values in treated.items():
        in_training, in_test = np.split(np.isfinite(values).all(axis=1), [n])
        specimens = None if groups is None else groups[in_training]
        fitted = TBICSelector(progress=False).fit(values[:n][in_training], y[in_training], specimens)
        accuracy = np.sum(fitted.predict(values[n:][in_test]) == y_test[in_test]) / len(y_test)
        is_changed = values != table
        found = is_changed[is_spoiled].mean() if is_spoiled.any() else np.nan
        rows.append(
            {"treatment": name, "accuracy": accuracy, "found": found, "changed": is_changed[~is_spoiled].mean()}
        )
    return rows


def median_filter(X: FloatArray) -> FloatArray:
    """The running median of five points. Where all five are empty, it is interpolated."""
    medians = pd.DataFrame(X.T).rolling(5, center=True, min_periods=1).median()
    return medians.interpolate(limit_direction="both").to_numpy().T


CELLS = Study("cells", grid(data=ALL_DATA_SETS, **FOLDS, damage=DAMAGE), behind_each_treatment)
