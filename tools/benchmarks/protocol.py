"""The questions that we ask of real data, the data sets, and the folds.

nbs/benchmarks/01_protocol.ipynb gives the method and the results.
"""

import os
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from sklearn.model_selection import StratifiedGroupKFold

from rvs_nb.common.arrays import FloatArray, IntArray
from rvs_nb.data.adulteration import mislabel
from rvs_nb.data.coffee import load_coffee
from rvs_nb.data.tables import read_table

FOUR_FOODS = ["coffee", "meat", "olive oil", "purees"]
DATA_SETS = [
    *FOUR_FOODS,
    "mir_fresh_meats",
    "mir_collagen",
    "nir_forages",
    "nir_tablets",
    "raman_tablets",
    "raman_porkfat",
    "nir_tecator",
    "visnir_grapes",
    "nmr_urine_sex",
    "gene_srbct",
    "tab_olive_areas",
]
ALL_DATA_SETS = [*DATA_SETS, "nir_eggs", "nir_grapevine", "nir_sorghum"]


FOOD_FILES = {"meat": "meat_nir.csv", "olive oil": "FTIR_Spectra_olive_oils.csv", "purees": "MIR_Fruit_purees.csv"}


class DataSet(NamedTuple):
    """Samples, their labels, and the specimen that each was taken from."""

    X: FloatArray
    y: Any
    groups: Any


@cache
def load_data_set(name: str) -> DataSet:
    """One of the data sets in the table."""
    if name == "coffee":
        X, y = load_coffee()
        return DataSet(X.to_numpy(), y.to_numpy(str), np.arange(len(X)))
    if name in FOOD_FILES:
        data = read_table(file_of(name), verbose=False)
        groups = np.arange(len(data.X))
        if name == "olive oil":
            groups = data.meta.filter(like="Sample Number").iloc[:, 0].astype(int).to_numpy()
        return DataSet(data.X.to_numpy(), np.asarray(data.y, dtype=str), groups)
    table = pd.read_csv(file_of(name))
    variables = table.drop(columns=["label", "specimen"])
    return DataSet(variables.to_numpy(float), table["label"].to_numpy(str), table["specimen"].to_numpy())


def file_of(name: str) -> Path:
    """Where a data set is kept."""
    if name not in ALL_DATA_SETS:
        raise ValueError(f"There is no data set {name!r}. Choose from {', '.join(ALL_DATA_SETS)}.")
    file = FOOD_FILES.get(name, f"benchmark/{name}.csv.gz")
    folder = os.environ.get("RVS_NB_DATA")
    if not folder or not Path(folder, file).is_file():
        raise FileNotFoundError(f"Set RVS_NB_DATA to the folder that holds {file}.")
    return Path(folder, file)


FOLDS = {"repeat": range(3), "fold": range(3)}
LABELS: dict[str, float | str] = {"clean": 0, "20% at random": 0.2, "one-way": "one-way"}  # as values of `wrong`


class Fold(NamedTuple):
    """Training rows with some wrong labels, and clean test rows."""

    X: FloatArray
    y: Any
    wrong: IntArray
    X_test: FloatArray
    y_test: Any
    groups: Any  # of the training rows


def split_of(data: str, repeat: int, fold: int) -> tuple[IntArray, IntArray]:
    """The positions of the training rows and of the test rows."""
    return list(StratifiedGroupKFold(3, shuffle=True, random_state=repeat).split(*load_data_set(data)))[fold]


def spoiled_fold(data: str, repeat: int, fold: int, wrong: float | str = 0.04, small: bool = False) -> Fold:
    """One fold of the protocol. `wrong` is the share of the training labels to move at random, or "one-way"."""
    X, y, groups = load_data_set(data)
    train, test = split_of(data, repeat, fold)
    seed = 3 * repeat + fold
    if small:
        train = train[in_small_sample(y[train], groups[train], seed)]
    if isinstance(wrong, str):
        labels = moved_one_way(X[train], y[train], groups[train], seed)
    else:
        labels, _ = mislabel(y[train], round(wrong * len(train)), random_state=seed)
    return Fold(X[train], labels, np.flatnonzero(labels != y[train]), X[test], y[test], groups[train])


def moved_one_way(X: FloatArray, y: Any, groups: Any, seed: int) -> Any:
    """The labels, with 30% of the specimens of every other class moved to the nearest class."""
    rng, classes, labels = np.random.default_rng(seed), np.unique(y), y.copy()
    scales = np.where(X.std(axis=0) > 0, X.std(axis=0), 1)
    means = np.array([X[y == label].mean(axis=0) / scales for label in classes])
    nearest = np.argsort(cdist(means, means), axis=1)[:, 1]
    for g in range(seed % 2, len(classes), 2):
        specimens = np.unique(groups[y == classes[g]])
        moved = rng.choice(specimens, round(0.3 * len(specimens)), replace=False)
        labels[np.isin(groups, moved) & (y == classes[g])] = classes[nearest[g]]
    return labels


SMALL_SAMPLE_ROWS = 45
FEWEST_ROWS_OF_A_CLASS = 5


def in_small_sample(y: Any, groups: Any, seed: int) -> Any:
    """Whether each row of a training fold is taken into the small variant."""
    specimens = np.random.default_rng(seed).permutation(np.unique(groups))
    taken = np.zeros(len(y), dtype=bool)
    for specimen in specimens:
        rows = groups == specimen
        rows_so_far = [np.sum(y[taken] == label) for label in y[rows]]
        if min(rows_so_far) < FEWEST_ROWS_OF_A_CLASS:
            taken |= rows
    for specimen in specimens:
        if taken.sum() < SMALL_SAMPLE_ROWS:
            taken |= groups == specimen
    return taken
