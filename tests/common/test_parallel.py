import pandas as pd
import pytest
from joblib import parallel_config
from threadpoolctl import threadpool_info, threadpool_limits

from rvs_nb import MLSubsetSelector, TBICSelector, monitor_gamma, sweep_sizes
from rvs_nb.common.parallel import numerics


@pytest.mark.slow
def test_workers_do_not_change_a_sweep_or_a_choice_of_model(experiment):
    X, y = experiment.X, experiment.y
    one, two = (sweep_sizes(MLSubsetSelector(1, n_init=2), X, y, [2, 3], n_jobs=n).table for n in (1, 2))
    pd.testing.assert_frame_equal(one, two, check_exact=True)
    one, two = (MLSubsetSelector(3, n_jobs=n).fit(X, y).models_ for n in (1, 2))
    pd.testing.assert_frame_equal(one, two, check_exact=True)


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    "table_of",
    [
        lambda X, y, n_jobs: monitor_gamma(TBICSelector(), X, y, [0.1, 0], n_jobs=n_jobs).table,
        lambda X, y, n_jobs: sweep_sizes(MLSubsetSelector(1, n_init=2), X, y, [1, 2], n_jobs=n_jobs).table,
        lambda X, y, n_jobs: TBICSelector(max_features=2, screening=False, n_jobs=n_jobs).fit(X, y).steps_,
    ],
    ids=["monitor_gamma", "sweep_sizes", "full search"],
)
def test_the_multiprocessing_backend_gives_the_serial_result(experiment, table_of):
    X, y = experiment.X.iloc[:, :4], experiment.y
    with parallel_config(backend="multiprocessing"):
        shared = table_of(X, y, n_jobs=2)
    pd.testing.assert_frame_equal(shared, table_of(X, y, n_jobs=1), check_exact=True)


def test_fits_use_one_blas_thread():
    with threadpool_limits(2), numerics():
        assert {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"} == {1}


@pytest.mark.slow
@pytest.mark.parametrize("selector", [TBICSelector(), MLSubsetSelector(3)], ids=["TBIC", "ML"])
def test_a_dask_cluster_gives_the_serial_result(experiment, selector):
    distributed = pytest.importorskip("dask.distributed", reason="install the dask extra")
    arguments = selector, experiment.X, experiment.y, [0.1, 0.05, 0]
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        distributed.Client(cluster) as client,
        distributed.get_task_stream(client) as tasks,
        parallel_config(backend="dask"),
    ):
        remote = monitor_gamma(*arguments, n_jobs=-1)
    assert tasks.data
    pd.testing.assert_frame_equal(remote.table, monitor_gamma(*arguments).table, check_exact=True)
