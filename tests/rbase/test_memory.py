import sys

import pytest

import pystatmod as ps

HUGE = 10**12


@pytest.mark.skipif(sys.platform == "win32", reason="there an allocation fails at once")
@pytest.mark.parametrize(
    "call",
    [
        lambda: ps.rnorm(HUGE),
        lambda: ps.rinvgauss(HUGE),
        lambda: ps.sample(HUGE),
        lambda: ps.gl(HUGE, 1),
        lambda: ps.gl(2, HUGE),
        lambda: ps.gauss_quad(HUGE),
        lambda: ps.rmvn(HUGE, [0], [[1]]),
        lambda: ps.simulate(ps.glm("dist ~ speed", data=ps.data("cars")), nsim=HUGE),
        lambda: ps.power_fisher_test(0.5, 0.5, 10, 10, nsim=HUGE),
        lambda: ps.power_fisher_test(0.5, 0.5, HUGE, 10),
        lambda: ps.compareTwoGrowthCurves(list("aabb"), [[1], [2], [4], [8]], nsim=HUGE),
    ],
)
def test_a_huge_count_is_refused(call):
    with pytest.raises(ps.StatModError, match=r"cannot fit in memory|at most"):
        call()
