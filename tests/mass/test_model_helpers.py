"""MASS's model helpers, where R is no judge."""

import pickle

import numpy as np
import pytest

import pystatmod as ps

QUINE = ps.data("quine")
COUNTS = ps.glm_nb("Days ~ Age", QUINE, link="sqrt")


def test_a_converted_fit_keeps_its_link_and_theta():
    fixed = pickle.loads(pickle.dumps(ps.glm_convert(COUNTS)))
    assert str(fixed.call).startswith("stats::glm(formula = Days ~ Age")
    again = ps.update(fixed, ". ~ .")
    assert again.family.link == "sqrt"
    assert again.deviance == pytest.approx(COUNTS.deviance, rel=1e-6)


def test_the_dose_gives_the_response_that_was_asked_for():
    fit = ps.glm("am ~ 0 + factor(vs) + wt", ps.binomial, ps.data("mtcars"))
    doses = ps.dose_p(fit, [1, 2], [0.2, 0.7])
    at = ps.predict(fit, {"vs": [1, 1], "wt": doses.to_numpy()}, se_fit=True)
    np.testing.assert_allclose(fit.family.linkinv(at.fit), doses.p)
    np.testing.assert_allclose(doses.SE, at.se_fit / abs(fit.coefficients["wt"]))


def test_stepaic_searches_a_double_glm_as_step_does():
    fit = ps.dglm("mpg ~ wt + drat", "~ 1", data=ps.data("mtcars"))
    assert ps.formula(ps.stepAIC(fit, trace=0)) == ps.formula(ps.step(fit, trace=0)) != fit.formula


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ps.dropterm(COUNTS, test="F"), "test should be one of"),
        (lambda: ps.dropterm(COUNTS, "Eth"), "scope is not a subset"),
        (lambda: ps.addterm(COUNTS, None), "no terms in scope"),
        (lambda: ps.stepAIC(QUINE), "must be a fitted glm or lm"),
        (lambda: ps.dose_p(COUNTS, [0, 1, 2]), "cf must give"),
        (lambda: ps.dose_p(COUNTS, p=-1), "p must be in the range"),
        (lambda: ps.gamma_shape(COUNTS, it_lim=0), "it_lim must be"),
        (lambda: ps.glm_convert(ps.glm_convert(COUNTS)), "must come from glm_nb"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ps.StatModError, match=message):
        call()
