"""The direction of the changes in the coefficients, judged by refitting without each row."""

import numpy as np
import pytest

import pystatmod as ps

cars = ps.data("mtcars")
SIGNED = (ps.dfbeta, ps.dfbetas, ps.dffits, ps.influence, ps.lm_influence, ps.influence_measures)
DECREASING = [ps.Gamma(), ps.inverse_gaussian(), ps.gaussian("inverse"), ps.poisson("inverse")]


def refitted_changes(fit, table):
    return np.array([fit.coef - ps.update(fit, data=table.drop(row)).coef for row in table.index])


@pytest.mark.parametrize("family", DECREASING, ids=lambda family: family.family)
def test_r_4_6_has_the_direction_of_a_refit_and_earlier_ones_warn(family):
    fit = ps.glm("round(mpg) ~ wt", family, cars)
    truth = refitted_changes(fit, cars)[:, 1]
    with ps.set_r_version("4.6"):
        assert np.corrcoef(ps.dfbeta(fit)["wt"], truth)[0, 1] > 0.98
        assert np.corrcoef(ps.dfbetas(fit)["wt"], truth)[0, 1] > 0.95
        assert np.corrcoef(ps.influence_measures(fit).infmat["dfb.wt"], truth)[0, 1] > 0.95
        moves = (refitted_changes(fit, cars) * ps.model_matrix(fit)).sum(axis=1)
        assert np.array_equal(np.sign(ps.dffits(fit)), np.sign(moves))
    with ps.set_r_version("4.5"), pytest.warns(ps.RDefectWarning, match="influence-sign"):
        assert np.corrcoef(ps.dfbeta(fit)["wt"], truth)[0, 1] < -0.95


def test_the_first_clotting_time():
    clotting = ps.data("clotting")
    fit = ps.glm("lot1 ~ log(u)", ps.Gamma, clotting)
    with ps.set_r_version("4.6"):
        assert ps.dfbeta(fit).iloc[0, 0] == pytest.approx(
            refitted_changes(fit, clotting)[0, 0], 0.1
        )


@pytest.mark.parametrize("measure", SIGNED, ids=lambda measure: measure.__name__)
def test_each_signed_measure_names_itself_and_the_remedy(measure):
    pattern = rf'^{measure.__name__}: .*set_r_version\("4.6"\).*\[influence-sign\]'
    with pytest.warns(ps.RDefectWarning, match=pattern) as caught:
        measure(ps.glm("mpg ~ wt", ps.Gamma, cars))
    assert len(caught) == 1
    measure(ps.glm("mpg ~ wt", ps.Gamma("log"), cars))


def test_measures_without_that_sign_are_quiet():
    fit = ps.glm("mpg ~ wt", ps.Gamma, cars)
    parts = ps.influence(fit, do_coef=False)
    for measure in (ps.rstandard, ps.rstudent, ps.cooks_distance, ps.covratio, ps.hatvalues):
        assert measure(fit, parts).equals(measure(fit))
    with ps.set_r_version("4.6"), pytest.raises(ps.StatModError, match="made under an R before"):
        ps.dffits(fit, parts)


def test_both_halves_of_an_exact_double_glm_under_r_4_6():
    rng = np.random.default_rng(3)
    x = rng.uniform(size=1000)
    shape = np.exp(3 - x)
    table = ps.RTable({"x": x, "y": rng.gamma(shape, 1 / (shape * (1 + x)))})
    fit = ps.dglm("y ~ x", "~ x", ps.Gamma, data=table, compat=False)
    refits = [ps.update(fit, data=table.drop(row)) for row in range(20)]
    with ps.set_r_version("4.6"):
        for half in (lambda whole: whole, lambda whole: whole.dispersion_fit):
            truth = [half(fit).coef["x"] - half(refit).coef["x"] for refit in refits]
            assert np.polyfit(truth, ps.dfbeta(half(fit))["x"][:20], 1)[0] == pytest.approx(1, 0.15)
        with pytest.warns(ps.RDefectWarning, match="deviance contributions"):
            ps.dfbeta(ps.dglm("y ~ x", "~ x", data=table).dispersion_fit)
