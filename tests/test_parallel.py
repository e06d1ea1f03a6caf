"""Work that loses its workers or its scheduler ends in one error."""

import os

import pytest

import causalrisk as cr
from causalrisk import parallel
from causalrisk.errors import CausalRiskError, CausalRiskWarning


def test_a_dead_worker_process():
    with pytest.raises(CausalRiskError, match="worker process was ended"):
        list(parallel.run_all(os._exit, [1, 1], cr.Settings(workers=2), "Working"))


@pytest.fixture
def cluster(monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(parallel, "_WORKER_SECONDS", 2)
    monkeypatch.setattr(parallel, "_CONNECT_SECONDS", 2)
    where = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, silence_logs=50, **where) as running:
        yield running


def begun(cluster):
    results = parallel.run_all(abs, range(100), cr.Settings(scheduler=cluster.scheduler_address), "Working")
    assert next(results) == 0
    return results


def test_losing_the_last_worker(cluster):
    results = begun(cluster)
    cluster.sync(cluster.workers[0].close)
    with pytest.warns(CausalRiskWarning, match="Waiting"), pytest.raises(CausalRiskError, match="lost its last worker"):
        list(results)


def test_losing_the_scheduler(cluster):
    results = begun(cluster)
    cluster.sync(cluster.scheduler.close)
    with pytest.raises(CausalRiskError, match="was lost"):
        list(results)
