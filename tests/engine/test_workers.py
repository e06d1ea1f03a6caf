"""The same seed gives the same answer, wherever the work is done."""

import os
import signal
import subprocess
import sys
import tracemalloc

import pytest

import causalrisk as cr
from causalrisk.parallel import progress
from tests.support import MODELS, PAYMENTS_FILE, case_model

YEARS = 1_500_000


def answer(**where):
    return cr.reverse_stress(case_model("student"), settings=cr.Settings(years=YEARS, **where)).to_dict()


def test_any_number_of_workers_gives_the_same_answer():
    assert answer(workers=1) == answer(workers=2)


def test_many_scenarios_come_back_whole_from_workers():
    model = cr.load(PAYMENTS_FILE)
    here, there = (cr.stress(model, settings=cr.Settings(workers=workers)) for workers in (1, 2))
    assert here.to_dict() == there.to_dict()
    assert there.base.losses["total"].var(0.9) == cr.assess(model).losses["total"].var(0.9)


def test_a_dask_cluster_matches_one_process_even_when_a_worker_is_lost():
    from distributed import LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options, silence_logs=50) as cluster:
        victims = [cluster.workers[0].pid]

        def lose_a_worker(what, done, count):
            if done == 3 and victims:
                os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

        token = progress.set(lose_a_worker)
        try:
            found = answer(scheduler=cluster.scheduler_address)
        finally:
            progress.reset(token)
    assert not victims
    assert found == answer(workers=1)


def test_memory_does_not_grow_with_the_years():
    def peak(years):
        tracemalloc.start()
        cr.assess(case_model("student"), target="total", settings=cr.Settings(years=years, workers=1))
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    assert peak(3_000_000) < 1.5 * peak(300_000)


@pytest.mark.skipif(sys.platform == "win32", reason="sends Ctrl-C to a process group")
def test_ctrl_c_stops_cleanly():
    command = [
        sys.executable,
        "-m",
        "causalrisk",
        "assess",
        MODELS / "student.yaml",
        "--years",
        "5e9",
        "--workers",
        "2",
    ]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "Simulating" in process.stderr.readline()
        os.killpg(process.pid, signal.SIGINT)
        rest = process.communicate(timeout=60)[1]
    assert process.returncode == 130
    assert "Traceback" not in rest
