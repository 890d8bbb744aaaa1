import numpy as np
import pandas as pd
import pytest
from chemotools.feature_selection import RangeCut
from chemotools.scatter import StandardNormalVariate
from sklearn.base import clone
from sklearn.decomposition import PCA
from sklearn.metrics import balanced_accuracy_score, confusion_matrix
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVR

from rvs_nb import REDDA, BaggedREDDA, MLSubsetSelector, TBICSelector, validate
from rvs_nb.checking.stability import stretches


def peak_at_70():
    rng, y = np.random.default_rng(0), np.arange(80) % 2
    X = rng.normal(size=(80, 100))
    X[:, 70] += 6 * y
    return pd.DataFrame(X, columns=np.arange(100) + 1000), y


@pytest.mark.parametrize("estimator", [REDDA(), TBICSelector(), MLSubsetSelector(3), BaggedREDDA()], ids=repr)
def test_each_row_is_predicted_by_a_model_that_did_not_see_it(estimator, experiment):
    X, y = experiment.X.iloc[:, :8].rename("s{}".format), experiment.y.to_numpy()
    result = validate(estimator, X, y, cv=3)
    table, held_out = result.predictions, (result.predictions["fold"] == 1).to_numpy()
    assert table.index.equals(X.index) and not hasattr(estimator, "classes_")
    assert (table["predicted"][held_out] == clone(estimator).fit(X[~held_out], y[~held_out]).predict(X[held_out])).all()
    assert result.interval[0] < result.accuracy == np.mean(table["predicted"] == y) < result.interval[1]
    assert result.balanced_accuracy == pytest.approx(balanced_accuracy_score(y, table["predicted"]))
    assert (result.confusion.to_numpy() == confusion_matrix(y, table["predicted"])).all()
    assert result.frequencies[:3].min() >= 0.9


def test_replicates_with_arbitrary_labels_validate_at_chance():
    rng, specimens = np.random.default_rng(0), np.repeat(np.arange(40), 3)
    X, y = rng.normal(size=(40, 200))[specimens] + rng.normal(0, 0.05, (120, 200)), specimens // 20
    assert validate(TBICSelector(), X, y, "none").interval[0] > 0.5  # without the groups, it seems to beat chance
    result = validate(MLSubsetSelector(5), X, y)
    assert result.accuracy == validate(MLSubsetSelector(5), X, y, specimens).accuracy
    assert "replicates of 40 specimens" in result.summary()
    assert result.interval[0] < 0.5 < result.interval[1] and "many other lists" in result.summary()
    assert result.predictions.groupby(specimens)["fold"].nunique().max() == 1


def test_choices_are_traced_through_a_pipeline():
    X, y = peak_at_70()
    result = validate(make_pipeline(StandardNormalVariate(), RangeCut(50, 90), MLSubsetSelector(1)), X, y, cv=3)
    assert result.frequencies[1070] == 1 == result.frequencies.sum() and result.bands["centre"].tolist() == [1070]
    mixed = validate(make_pipeline(PCA(5), REDDA()), X, y, cv=3)
    assert mixed.frequencies.isna().all() and "cannot be traced" in mixed.summary()


def test_neither_workers_nor_the_order_of_the_rows_matter():
    X, y = peak_at_70()
    shuffle = np.random.default_rng(0).permutation(80)
    one, two = (
        validate(TBICSelector(), X, y, cv=3),
        validate(TBICSelector(), X.iloc[shuffle], y[shuffle], cv=3, n_jobs=2),
    )
    pd.testing.assert_frame_equal(one.predictions, two.predictions.sort_index())


def test_a_warning_from_the_folds_is_given_once():
    X, y = peak_at_70()
    with pytest.warns(UserWarning, match="In 3 of the 3 folds: Nothing was selected") as caught:
        result = validate(TBICSelector(), 0 * X, y, cv=3)
    assert len(caught) == 1 and "Nothing was selected in any fold" in result.summary()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"estimator": SVR()}, "needs a scikit-learn classifier"),
        ({"cv": 1}, "cv must be a whole number of at least 2"),
        ({"groups": np.arange(80) % 4}, "cv=5 needs 5 specimens"),
        ({"groups": np.arange(80) * (np.arange(80) % 2)}, "Class '0' has too few specimens"),
    ],
)
def test_bad_arguments(settings, message):
    X, y = peak_at_70()
    with pytest.raises(ValueError, match=message):
        validate(**{"estimator": TBICSelector(), "X": X, "y": y} | settings)


def test_bands_are_named_along_the_axis_and_joined_where_they_overlap():
    bands = pd.DataFrame({"first": [1030, 1002, 1026, 1016], "last": [1036, 1008, 1032, 1016]})
    assert stretches(bands, pd.Index(range(1040, 998, -2))) == ["1002 to 1008", "1016", "1026 to 1036"]


def test_by_size_follows_the_ranking_and_ends_at_the_accuracy():
    X, y = np.random.default_rng(0).normal(size=(300, 20)), np.arange(300) % 2
    X[:, [7, 2]] += np.outer(y, [2.5, 1.5])
    result = validate(TBICSelector(), X, y)
    assert TBICSelector().fit(X, y).ranked_[:2].tolist() == [7, 2]
    assert result.by_size[1] == pytest.approx(validate(TBICSelector(max_features=1), X, y).accuracy, abs=0.01)
    assert result.by_size[1] < result.by_size[2] and result.by_size.iloc[-1] == result.accuracy
    assert validate(BaggedREDDA(), X, y).by_size.empty
