import copy
import math
import os
import pickle
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import ndtri

import pystatmod
from pystatmod import RDefectWarning, RRandom, StatModError, runif, sample, set_seed
from pystatmod.rng import compiling, twister
from pystatmod.rng.samplers import equal_chances, normal

N = 6000
CALLS = {
    "runif": (N, [0, 1], 2),
    "rnorm": (N, 1, [0, 2]),
    "rexp": (N, [1, 3, np.inf]),
    "rgamma": (N, [0, 1e-3, 0.4, 1, 2.5, 8, 40, 1e300, np.inf]),
    "rchisq": (N, [0, 3], [0, 1, 50]),
    "rbeta": (N, [0, 1e-300, 1e-3, 0.5, 2, 1e300, np.inf], [0, 0.3, 1, 5, 1e300]),
    "rpois": (N, [0, 0.5, 9.9, 10, 200, 1e300]),
    "rbinom": (N, [0, 7, 100, 1e4, 1e7], [0, 0.02, 0.5, 0.9]),
    "rnbinom": (N, [0.3, 4, np.inf], None, [0, 30]),
    "sample": (40_000, N),
    "sample_int": (300, N, True, np.arange(300)),
}


@pytest.mark.parametrize("name", CALLS)
def test_compiled_and_interpreted_loops_draw_alike(name, monkeypatch):
    pytest.importorskip("numba")
    results = []
    for threshold in (0, math.inf):
        monkeypatch.setattr(compiling, "WORK_BEFORE_COMPILING", threshold)
        stream = RRandom(5)
        results.append(np.append(getattr(stream, name)(*CALLS[name]), stream.runif(1)))
    assert_array_equal(*results)


def test_large_draws_are_compiled_and_small_ones_are_not(monkeypatch):
    pytest.importorskip("numba")
    monkeypatch.setattr(compiling, "_work_seen", Counter())
    assert compiling.compiled_if_worthwhile(equal_chances._accept, 1000) is None
    assert compiling.compiled_if_worthwhile(equal_chances._accept, 1e6) is not None


def total(values):
    return values.sum()


@pytest.mark.parametrize("damage", ["garbage", "truncated", "unwritable"])
def test_a_bad_cache_does_not_stop_a_compiled_loop(damage, tmp_path, monkeypatch):
    numba = pytest.importorskip("numba")
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert compiling._compile.__wrapped__(total)(np.ones(3)) == 3
    files = list(tmp_path.rglob("*.nb?"))
    assert files
    for file in files:
        if damage == "unwritable":
            file.unlink()
            file.mkdir()  # which stops root too
        else:
            file.write_bytes(b"garbage" if damage == "garbage" else file.read_bytes()[:40])
    assert compiling._compile.__wrapped__(total)(np.ones(3)) == 3


def test_large_draws_work_without_numba():
    script = (
        "import sys; sys.modules['numba'] = None; from pystatmod import RRandom; "
        "print(repr(RRandom(1).rexp(200_000)[-1].item()))"
    )
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert float(output) == RRandom(1).rexp(200_000)[-1]


@pytest.mark.parametrize("name", CALLS)
def test_rng_argument_leaves_the_shared_stream_alone(name):
    function, arguments = getattr(pystatmod, name), CALLS[name]
    set_seed(3)
    own = function(*arguments, rng=RRandom(3))
    assert_array_equal(function(*arguments), own)


def test_single_and_bulk_draws_agree():
    for name, arguments in [("rnorm", ()), ("rpois", (4,))]:
        stream = RRandom(1)
        singles = [getattr(stream, name)(1, *arguments) for _ in range(1500)]
        assert_array_equal(singles, getattr(RRandom(1), name)(1500, *arguments))


def test_far_normal_tails():
    words = [0, 1000, 2**32 - 1, 2**32 - 1000]
    source = (lambda _: words.pop(0), 0)
    p = np.array([1000 / 2**59, 1 - 1000 / 2**59])
    assert_array_equal(
        [normal.normal_quantile(normal.fine_uniform(source)) for _ in p], normal.normal_quantiles(p)
    )
    assert_allclose(normal.normal_quantiles(p), ndtri(p), rtol=1e-15)


def test_a_zero_word_gives_a_positive_uniform(monkeypatch):
    stream = twister.Twister(1)
    monkeypatch.setattr(stream, "words", np.zeros)
    assert 0 < twister.uniform((lambda _: 0, 0)) == stream.uniforms(1)[0]


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_a_copy_carries_on_by_itself(clone):
    with pytest.warns(match="Rounding"):
        stream = RRandom(1, sample_kind="Rounding")
    stream.rgamma(5, 2)
    twin = clone(stream)
    assert_array_equal(twin.rgamma(5, 2), stream.rgamma(5, 2))
    assert_array_equal(twin.sample(20), stream.sample(20))


def test_threads_take_unbroken_stretches_of_the_stream():
    shared = RRandom(1)
    with ThreadPoolExecutor(4) as pool:
        stretches = list(pool.map(lambda _: tuple(shared.rgamma(500, 2)), range(16)))
    assert set(stretches) == set(map(tuple, RRandom(1).rgamma(8000, 2).reshape(16, 500)))


def test_unseeded_streams_differ():
    assert RRandom().runif(2).tolist() != RRandom().runif(2).tolist()
    set_seed(1)
    set_seed(None)
    assert runif(2).tolist() != RRandom(1).runif(2).tolist()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_forked_workers_share_only_a_seeded_stream():
    script = """
import multiprocessing
from pystatmod import runif, set_seed
for seed in (None, 1):
    set_seed(seed)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        print(pool.apply(runif, (1,)) == runif(1))
"""
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert output.split() == [b"False", b"True"]


def test_binomials_with_a_vast_variance():
    with pytest.warns(RDefectWarning, match="compat=False"):
        assert RRandom(1).rbinom(20_000, 2e9, 0.5).var() > 1.1 * 5e8
    assert RRandom(1).rbinom(20_000, 2e9, 0.5, compat=False).var() == pytest.approx(5e8, rel=0.03)


def test_types_of_draws():
    stream = RRandom(1)
    singles = stream.rnorm(1), stream.rpois(1, 3), stream.rbinom(1, 5, 0.5), stream.sample(["a"])
    assert list(map(type, singles)) == [float, int, int, str]
    assert stream.rnbinom(2, 3, 0.5).dtype == stream.sample(5).dtype == np.int64


def test_sample_keeps_the_kind_of_its_items():
    positions = RRandom(1).sample(3) - 1
    mixed = [1, "two", [3, 4]]
    assert sample(mixed, rng=RRandom(1)).tolist() == [mixed[i] for i in positions]
    series = pd.Series([5, 6, 7], index=list("abc"))
    assert sample(series, rng=RRandom(1)).equals(series.iloc[positions])
    assert sample(range(3), rng=RRandom(1)).tolist() == positions.tolist()


@pytest.mark.parametrize("rounding", [False, True])
def test_batched_permutations_are_successive_samples(rounding):
    batch, single = twister.Twister(1), twister.Twister(1)
    expected = [equal_chances.without_replacement(single, 9, 9, rounding) for _ in range(30)]
    assert_array_equal(equal_chances.permutations(batch, 9, 30, rounding).T, expected)
    assert batch.words(1) == single.words(1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: runif(2, rng=np.random.default_rng(1)), "rng must be an RRandom"),
        (lambda: runif(2, min="a"), "min must be numeric"),
        (lambda: runif(None), "n must be a single number"),
        (lambda: set_seed(1, kind="Wichmann-Hill"), "no other generator is supported"),
        (lambda: set_seed(1, normal_kind="Box-Muller"), "normal_kind"),
        (lambda: sample({1, 2}), "found a set"),
        (lambda: RRandom(1).sample_int(4, 3, useHash=True), "useHash"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(StatModError, match=message):
        call()


@pytest.mark.parametrize("n", [2, 17, 256])
def test_shuffles_by_table_pick_what_the_general_sampler_picks(n):
    first, second = RRandom(1), RRandom(1)
    expected = equal_chances.below_each(first.twister, np.tile(np.arange(n, 0, -1), 9), False)
    assert equal_chances._short_shuffle_picks(second.twister, n, 9).tolist() == expected.tolist()
    assert first.runif(1) == second.runif(1)
