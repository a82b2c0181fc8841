import numpy as np
import pytest
from scipy import special, stats

import pystatmod as ps


def test_the_score_interval_of_a_proportion_is_wilsons():
    fit = ps.glm("y ~ 1", ps.binomial, {"y": [1] * 7 + [0] * 33})
    wilson = stats.binomtest(7, 40).proportion_ci(method="wilson")
    np.testing.assert_allclose(special.expit(ps.confint(fit, test="Rao")), wilson, rtol=5e-3)


def test_an_empty_cell_gets_no_false_limits():
    fit = ps.glm("y ~ g", ps.poisson, {"g": list("aaabbb"), "y": [10, 12, 9, 0, 0, 0]})
    with pytest.warns(ps.RDefectWarning, match="score statistic fails or is wrong for gb"):
        limits = ps.confint(fit, test="Rao")
    assert limits.loc["gb"].isna().all()
    assert limits.iloc[0, 0] < fit.coef.iloc[0] < limits.iloc[0, 1]


def test_an_lm_has_no_score_interval():
    with pytest.raises(ps.StatModError, match="must be a fitted glm"):
        ps.confint(ps.lm("dist ~ speed", ps.data("cars")), test="Rao")
