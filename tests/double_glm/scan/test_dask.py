"""Dask arrays, on the local schedulers and on a real cluster of two processes."""

import collections
import os
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dask
import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster, SchedulerPlugin

from pystatmod import DataWarning, StatModError, dglm_scan, read_plink, set_r_version
from pystatmod.rbase.r_version import selected_r_version

BLOCKS, WIDTH = 8, 5
PATIENCE = 90
STUDY = Path(__file__).parents[2] / "files" / "genotypes" / "from_plink2" / "calls"


@pytest.fixture
def genotypes(people):
    rng = np.random.default_rng(7)
    matrix = rng.binomial(2, 0.4, (len(people), BLOCKS * WIDTH)).astype(np.int8)
    matrix[rng.random(matrix.shape) < 0.02] = -9
    return matrix


def scan(people, matrix, formula="y ~ age + sex + snp", **options):
    over = {"snp": matrix}
    return dglm_scan(formula, "~ snp", data=people, over=over, na_value=-9, lrt=True, **options)


@pytest.mark.parametrize("scheduler", ["synchronous", "threads"])
@pytest.mark.parametrize("chunks", [(-1, 7), (100, 13)])
def test_local_schedulers(people, genotypes, assert_identical, scheduler, chunks):
    genotypes[:, [9, 30]] = 1
    with pytest.warns(DataWarning, match="constant: 2, first column 9"):
        expected = scan(people, genotypes)
    with dask.config.set(scheduler=scheduler), pytest.warns(DataWarning, match="first column 9"):
        assert_identical(scan(people, da.from_array(genotypes, chunks)), expected)


def test_unknown_chunk_sizes(people, genotypes):
    array = da.from_array(genotypes, (-1, WIDTH))
    with pytest.raises(StatModError, match="compute_chunk_sizes"):
        scan(people, array[:, array.sum(axis=0) > 0])


@pytest.fixture(scope="module")
def client():
    with (
        dask.config.set({"distributed.worker.profile.enabled": False}),
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=100,
        ) as cluster,
        Client(cluster, timeout=PATIENCE) as client,
    ):
        client.wait_for_workers(2, timeout=PATIENCE)
        yield client


def in_time(client, work):
    """The result of ``work``, or a failure if the cluster hangs."""
    with ThreadPoolExecutor(1) as pool:
        try:
            return pool.submit(work).result(PATIENCE)
        except TimeoutError:
            client.close()
            raise


def logged_blocks(genotypes, folder, fatal_block=None):
    """The genotypes as a Dask array whose blocks are read from a file, by processes that log it.

    The first two readers wait for each other, so both workers take part. The first process to reach
    ``fatal_block`` dies there.
    """
    np.save(folder / "genotypes.npy", genotypes)

    def read(block_id=None):
        block = block_id[1]
        (folder / f"read-{block}-{os.getpid()}").touch()
        deadline = time.monotonic() + PATIENCE / 3
        while len({path.name.split("-")[2] for path in folder.glob("read-*")}) < 2:
            assert time.monotonic() < deadline
            time.sleep(0.01)
        if block == fatal_block and not (folder / "died").exists():
            (folder / "died").write_text(str(os.getpid()))
            os._exit(1)
        return np.load(folder / "genotypes.npy")[:, block * WIDTH : (block + 1) * WIDTH]

    chunks = ((len(genotypes),), (WIDTH,) * BLOCKS)
    return da.map_blocks(read, chunks=chunks, meta=np.empty((0, 0), dtype=np.int8))


def readers(folder):
    return [int(path.name.split("-")[2]) for path in folder.glob("read-*")]


class GraphRecorder(SchedulerPlugin):
    """Notes the function and the number of inputs of each task that the client asks for."""

    def __init__(self):
        self.wanted = []

    def update_graph(self, scheduler, *, keys, **_):
        tasks = [scheduler.tasks[key] for key in keys]
        self.wanted += [(task.prefix.name, len(task.dependencies)) for task in tasks]


def test_cluster(client, people, genotypes, assert_identical, tmp_path):
    class Witness:
        """A function of the formula. It travels with the covariates, and logs each arrival."""

        def __init__(self):
            self.folder = tmp_path

        def __call__(self, values):
            return values

        def __setstate__(self, state):
            self.__dict__.update(state)
            with (self.folder / "arrivals").open("a") as log:
                print(os.getpid(), file=log)

    options = {"formula": "y ~ age + sex + same(snp)", "env": {"same": Witness()}}
    array = logged_blocks(genotypes, tmp_path)
    recorder = GraphRecorder()
    client.cluster.scheduler.add_plugin(recorder)
    found = in_time(client, lambda: scan(people, array, **options))
    assert_identical(found, scan(people, genotypes, **options))
    workers = set(client.run(os.getpid).values())
    assert set(readers(tmp_path)) == workers
    assert len(readers(tmp_path)) == BLOCKS
    arrivals = collections.Counter(map(int, (tmp_path / "arrivals").read_text().split()))
    assert [arrivals[worker] for worker in workers] == [1, 1]
    # The client asks only for results, each of which needs the shared plan and one block.
    assert recorder.wanted == [("scan_dask_block", 2)] * BLOCKS


def test_cluster_that_loses_a_worker(client, people, genotypes, assert_identical, tmp_path):
    before = set(client.run(os.getpid).values())
    array = logged_blocks(genotypes, tmp_path, fatal_block=BLOCKS // 2)
    assert_identical(in_time(client, lambda: scan(people, array)), scan(people, genotypes))
    assert int((tmp_path / "died").read_text()) in before
    assert len(readers(tmp_path)) > BLOCKS


def test_workers_read_a_plink_file_and_follow_the_version_of_r(client, assert_identical, tmp_path):
    def logged(values):
        (tmp_path / f"{os.getpid()}-{selected_r_version()}").touch()
        return values

    genotypes = read_plink(STUDY, chromosomes=2)
    data = genotypes.samples.assign(y=np.random.default_rng(1).normal(size=90))[::-1]
    options = {"data": data, "over": {"snp": genotypes}, "env": {"logged": logged}}
    with set_r_version("4.5"):
        found = in_time(client, lambda: dglm_scan("y ~ logged(snp)", "~ snp", **options))
        logs = {path.name for path in tmp_path.iterdir()}
        with dask.config.set(scheduler="synchronous"):
            assert_identical(found, dglm_scan("y ~ logged(snp)", "~ snp", **options))
    assert logs & {f"{pid}-4.5" for pid in client.run(os.getpid).values()}
    assert set(client.run(selected_r_version).values()) == {None}
