"""Lazy arrays, passing read errors and interruption."""

import threading
import time

import dask.array as da
import numpy as np
import pytest
import zarr
from threadpoolctl import threadpool_info, threadpool_limits

from pystatmod import dglm_scan
from pystatmod.double_glm.scan import chunks, collector, matrix, on_dask
from pystatmod.rbase import progress


class Stored:
    """A lazy array that logs the width of each read, and fails the first ``failures`` of them."""

    def __init__(self, values, failures=0):
        self.values, self.failures, self.widths = values, failures, []
        self.shape, self.dtype, self.ndim = values.shape, values.dtype, 2

    def __getitem__(self, key):
        part = self.values[key]
        if part.size:
            self.widths.append(part.shape[1])
            if len(self.widths) <= self.failures:
                raise OSError("stale file handle")
        return part


@pytest.fixture
def genotypes(people, monkeypatch):
    monkeypatch.setattr(chunks, "_MOST_CHUNK_COLUMNS", 8)
    for module in (matrix, on_dask):
        monkeypatch.setattr(module, "RETRY_SECONDS", (0, 0, 0))
    return np.random.default_rng(7).binomial(2, 0.4, (len(people), 40)).astype(np.int8)


def scan(people, values, dformula="~ snp"):
    return dglm_scan("y ~ age + snp", dformula, data=people, over={"snp": values})


def test_lazy_arrays_are_read_by_chunk(people, genotypes, assert_identical, monkeypatch):
    expected, stored = scan(people, genotypes), Stored(genotypes)
    assert_identical(scan(people, stored), expected)
    assert stored.widths == [8] * 5
    monkeypatch.delattr(zarr.Array, "__array__")
    assert_identical(scan(people, zarr.array(genotypes, chunks=(100, 15))), expected)


@pytest.mark.parametrize("wrap", [lambda stored: stored, lambda s: da.from_array(s, (-1, 20))])
def test_only_a_passing_read_error_is_survived(people, genotypes, assert_identical, wrap):
    assert_identical(scan(people, wrap(Stored(genotypes, 2))), scan(people, genotypes))
    with pytest.raises(OSError, match="stale file handle"):
        scan(people, wrap(Stored(genotypes, 1000)))


def test_an_interrupt_stops_the_other_threads_within_a_column(people, genotypes, monkeypatch):
    genotypes[:, 8:] = np.arange(len(people))[:, None] == 7
    fitting, interrupted, begun_after, threads = threading.Event(), threading.Event(), [], set()

    def slow_fit(plan, column, position):
        threads.add(threading.current_thread())
        begun_after.append(interrupted.is_set())
        fitting.set()
        interrupted.wait(10)
        time.sleep(0.2)
        return chunks.ScanRows.blank(position, (), 0)

    def interrupt(*_):
        fitting.wait(10)
        raise KeyboardInterrupt

    monkeypatch.setattr(chunks, "fit_column", slow_fit)
    monkeypatch.setattr(collector.Collector, "add", interrupt)
    with threadpool_limits(2), pytest.raises(KeyboardInterrupt):
        scan(people, genotypes, "~ sex + snp")
    interrupted.set()
    for thread in list(threads):
        thread.join(10)
    assert threads
    assert not any(begun_after)


def test_blas_has_its_threads_back_after_dasks_threads(people, genotypes):
    with threadpool_limits(2):
        scan(people, da.from_array(genotypes, (-1, 4)))
        assert {one["num_threads"] for one in threadpool_info() if one["user_api"] == "blas"} == {2}


def test_progress_counts_markers(people, genotypes, monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", -1)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    scan(people, genotypes)
    assert "8/40" in capsys.readouterr().err
