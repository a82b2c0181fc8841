import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from pystatmod import (
    DataWarning,
    RRandom,
    StatModError,
    compareGrowthCurves,
    compareTwoGrowthCurves,
    meanT,
)

GROUP = np.repeat(["a", "b", "c"], 4)
CURVES = pd.DataFrame(RRandom(1).rpois(36, 4).reshape(12, 3) / 10, columns=["t1", "t2", "t3"])


def compare(y=CURVES, group=GROUP, **options):
    return compareGrowthCurves(group, y, verbose=False, rng=RRandom(2), **options)


def test_batches_give_the_same_answer_as_one_permutation_at_a_time():
    assert_frame_equal(compare(), compare(fun=lambda y1, y2: meanT(y1, y2)), check_exact=True)


def test_permutations_without_a_statistic_are_left_out():
    group, y = np.repeat([1, 2], 3), np.array([1, 2, np.nan, 4, 5, np.nan])
    stream, extreme, defined = RRandom(1), 0, 0
    for _ in range(100):
        values = sorted(y[(stream.sample(group) == 1) & ~np.isnan(y)])
        defined += len(values) == 2
        extreme += values in ([1, 2], [4, 5])
    with pytest.warns(DataWarning, match=f"missing for {100 - defined} of the permutations"):
        test = compareTwoGrowthCurves(group, y[:, None], rng=RRandom(1))
    assert test.p_value == (0.5 * extreme + 0.5) / (defined + 0.5)


@pytest.mark.parametrize("times", [[0, 2], ["t1", "t3"], [True, False, True]])
def test_times_by_position_name_or_truth_value(times):
    assert_frame_equal(compare(times=times), compare(CURVES[["t1", "t3"]]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"times": [3]}, "from 0 to 2"),
        ({"times": [-1]}, "from 0 to 2"),
        ({"times": ["t9"]}, "name columns"),
        ({"times": [True]}, "3 truth values"),
        ({"y": [[1, 2], [3]]}, "y must be numeric"),
        ({"nsim": 0}, "nsim"),
        ({"fun": "meanT"}, "fun must be a function"),
        ({"fun": lambda y1, y2: y1}, "one number"),
        ({"levels": ["a", "z"]}, "values of group"),
        ({"group": GROUP[1:]}, "each row of y"),
        ({"group": pd.Series(GROUP, index=range(1, 13))}, "index of 'group' disagrees"),
        ({"y": np.ones((12, 2))}, "missing for the observed groups"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(StatModError, match=message):
        compare(**options)


@pytest.mark.parametrize("curves", [5, 16, 33, 256, 257])
@pytest.mark.parametrize("kind", ["ties", "gaps", "constant time", "far from 0", "two values"])
def test_batched_shuffles_count_what_single_ones_count(curves, kind):
    noise = np.random.default_rng(curves).normal(size=(curves, 3))
    y = {
        "ties": noise[:, :1].round(1),
        "gaps": np.column_stack([noise[:, 0], np.where(noise[:, 1:] > 0, np.nan, noise[:, 1:])]),
        "constant time": noise * [0, 1, 1] + 0.1,
        "far from 0": noise.round(1) + 1e13,
        "two values": (np.arange(curves)[:, None] % 3 == 0) * 0.1,
    }[kind]
    group, batched, single = np.arange(curves) % 2, RRandom(1), RRandom(1)
    expected = compareTwoGrowthCurves(group, y, 60, lambda a, b: meanT(a, b), rng=single)
    assert compareTwoGrowthCurves(group, y, 60, rng=batched).p_value == expected.p_value
    assert batched.runif(1) == single.runif(1)
