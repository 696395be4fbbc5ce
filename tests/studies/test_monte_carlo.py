import multiprocessing
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import scipy.stats

import lrdviz
from lrdviz.studies.monte_carlo import dask_executor

PLAN = {
    "generators": ["circulant", lrdviz.RMD(m=0, n=1), "perlin"],
    "hursts": [0.6, 0.8],
    "methods": ["whittle", "dfa"],
    "replicates": 12,
    "size": 1024,
}


@pytest.fixture(scope="module")
def table():
    return lrdviz.study(**PLAN)


def test_the_table_is_tidy_and_each_row_can_be_remade(table):
    assert len(table) == 3 * 2 * 2 * 12 and table.attrs["complete"]
    row = table.query(
        "generator == 'RMD(m=0, n=1)' and hurst == 0.8 and method == 'dfa' and replicate == 11"
    ).iloc[0]
    fit = lrdviz.estimate(
        lrdviz.RMD(hurst=0.8, m=0, n=1).sample(1024, rng=np.random.SeedSequence([1, 11])), "dfa"
    )
    assert (row.estimate, row.low, row.high) == (fit.hurst, *fit.interval)


def test_the_summary(table):
    errors = table.query("generator == 'Perlin' and hurst == 0.6 and method == 'whittle'").estimate - 0.6
    row = (
        lrdviz.summarise(table)
        .query("generator == 'Perlin' and hurst == 0.6 and method == 'whittle'")
        .iloc[0]
    )
    assert (row.bias, row.margin) == pytest.approx(
        (errors.mean(), scipy.stats.t.ppf(0.975, 11) * errors.std() / np.sqrt(12)), rel=1e-4
    )


@pytest.mark.slow
def test_the_same_numbers_on_threads_and_processes(table):
    for pool in (ThreadPoolExecutor(5), ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))):
        with pool:
            pd.testing.assert_frame_equal(lrdviz.study(**PLAN, executor=pool), table, check_exact=True)


@pytest.mark.slow
def test_the_same_numbers_on_a_dask_cluster(table):
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", **quiet) as cluster,
        dask_executor(cluster.scheduler_address) as executor,
    ):
        pd.testing.assert_frame_equal(lrdviz.study(**PLAN, executor=executor), table, check_exact=True)


def test_progress_and_cancelling(table):
    cancel, seen = threading.Event(), []

    def progress(done, total):
        seen.append((done, total))
        cancel.set()

    partial = lrdviz.study(**PLAN, progress=progress, cancel=cancel, in_flight=1)
    assert seen == [(10, 72)] and not partial.attrs["complete"]
    pd.testing.assert_frame_equal(partial, table.head(20))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"hursts": [0.3]}, "out of reach"),
        ({"methods": []}, "at least one"),
        ({"size": 10}, "from 64"),
        ({"replicates": 10**9}, "at most"),
    ],
)
def test_a_bad_plan_is_refused_before_any_work(change, message):
    with pytest.raises(ValueError, match=message):
        lrdviz.study(**PLAN | change, progress=pytest.fail)


@pytest.mark.slow
@pytest.mark.parametrize(
    "work",
    [
        "lrdviz.study(replicates=2, executor=ProcessPoolExecutor(1, multiprocessing.get_context('spawn')))",
        "with lrdviz.studies.background.SLOW_WORKERS.pool(): pass",
    ],
)
def test_a_script_with_no_main_guard_is_told_so(work, tmp_path):
    imports = "import multiprocessing, lrdviz.studies.background\n"
    imports += "from concurrent.futures import ProcessPoolExecutor"
    (tmp_path / "script.py").write_text(f"{imports}\n{work}\n")
    last = subprocess.run(
        [sys.executable, tmp_path / "script.py"], capture_output=True, text=True
    ).stderr.splitlines()[-1]
    assert 'if __name__ == "__main__"' in last and "script.py" in last and "memory" not in last
