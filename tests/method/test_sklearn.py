import numpy as np
import pandas as pd
import pytest
from chemotools.derivative import SavitzkyGolay
from chemotools.scatter import StandardNormalVariate
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

from rvs_nb import REDDA, BaggedREDDA, CellCleaner, MLSubsetSelector, TBICSelector
from rvs_nb.data.coffee import load_coffee

ESTIMATORS = [REDDA(n_init=3), TBICSelector(n_init=2), MLSubsetSelector(2, n_init=2), BaggedREDDA(n_members=8)]


@pytest.mark.filterwarnings("ignore::UserWarning")
@parametrize_with_checks([*ESTIMATORS, CellCleaner()])  # no check is expected to fail
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("selector", [TBICSelector(max_features=3), MLSubsetSelector(3, n_init=2)])
def test_in_a_pipeline_and_a_grid_search(selector):
    pipeline = make_pipeline(StandardNormalVariate(), SavitzkyGolay(11, 2, 1), selector)
    search = GridSearchCV(pipeline, {f"{pipeline.steps[-1][0]}__gamma": [0, 0.1]}, cv=2, error_score="raise")
    assert search.fit(*load_coffee()).best_score_ > 0.8


def test_as_a_transformer_with_pandas_output(experiment):
    X = experiment.X.set_axis([f"row {n}" for n in range(505)])
    pipeline = make_pipeline(TBICSelector(), LogisticRegression()).set_output(transform="pandas").fit(X, experiment.y)
    pd.testing.assert_frame_equal(pipeline[0].transform(X.iloc[:, ::-1]), X[["x1", "x2", "x3"]])
    assert pipeline.score(X, experiment.y) > 0.85


def test_numeric_column_names(experiment):
    X = experiment.X.set_axis(np.arange(1000.0, 1016), axis=1)
    fit = TBICSelector().fit(X, experiment.y)
    assert fit.get_feature_names_out().tolist() == ["1000.0", "1001.0", "1002.0"]
    renamed = X.rename(columns="X{:.0f}".format).iloc[:, ::-1].assign(note="text")
    assert (fit.predict(renamed) == fit.predict(X.to_numpy())).all()
    with pytest.raises(ValueError, match="lacks 2 of the 16 columns.*1001.0, 1009.0"):
        fit.predict(X.drop(columns=[1001.0, 1009.0]))
