"""Calls that would otherwise give wrong numbers in silence, or an obscure error."""

import copy
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import pystatmod as sm

CARS = sm.data("cars")
SPEED, DIST = CARS.speed, CARS.dist
SHUFFLED = DIST[::-1]
FIT = sm.glm("dist ~ speed", sm.Gamma, CARS)

MISALIGNED = {
    "dinvgauss": lambda other: sm.dinvgauss(SPEED, other),
    "pinvgauss": lambda other: sm.pinvgauss(1, SPEED, dispersion=other),
    "qinvgauss": lambda other: sm.qinvgauss(1 / SPEED, shape=other),
    "rinvgauss": lambda other: sm.rinvgauss(50, SPEED, other),
    "ptweedie": lambda other: sm.ptweedie(SPEED, 1.5, other, 1),
    "expectedDeviance": lambda other: sm.expectedDeviance(1 / SPEED, "binomial", other),
    "sage_test": lambda other: sm.sage_test(SPEED, other),
    "vecmat": lambda other: sm.vecmat(other, CARS),
    "theta_ml": lambda other: sm.theta_ml(other, sm.fitted(FIT)),
    "qresid": lambda other: sm.qresid(FIT, other),
    "rnorm": lambda other: sm.rnorm(50, SPEED, other),
    "rbinom": lambda other: sm.rbinom(50, other, 1 / SPEED),
    "sample": lambda other: sm.sample(SPEED, prob=other),
}


@pytest.mark.parametrize("call", MISALIGNED.values(), ids=MISALIGNED)
def test_series_must_be_aligned(call):
    call(DIST)
    with pytest.raises(sm.StatModError, match=r"index of '\w+' disagrees"):
        call(SHUFFLED)


def test_a_series_of_one_value_goes_with_any_other():
    assert sm.pinvgauss(SPEED[:1], DIST[1:2]).item() == sm.pinvgauss(SPEED.iloc[0], DIST.iloc[1])


@pytest.mark.parametrize("flag", ["FALSE", None, np.nan, [True, False], np.ones(3)], ids=repr)
def test_a_flag_must_be_true_or_false(flag):
    with pytest.raises(sm.StatModError, match="lower_tail must be True or False"):
        sm.pinvgauss(1, lower_tail=flag)
    with pytest.raises(sm.StatModError, match="observed must be True or False"):
        sm.elda([1, 2], [10, 20], 6, None, flag)


def test_numbers_serve_as_flags_as_in_r():
    assert sm.pinvgauss(2, lower_tail=0) == sm.pinvgauss(2, lower_tail=np.False_) < 0.5


@pytest.mark.parametrize(
    ("call", "phrase"),
    [
        (lambda: sm.summary(CARS), "a whole table is not supported"),
        (lambda: sm.summary(pl.DataFrame({"x": [1]})), "a whole table is not supported"),
        (lambda: sm.predict(FIT, interval="confidence"), "'interval'; its arguments are object"),
        (
            lambda: sm.glm("dist ~ speed", data=CARS, weights=FIT),
            r"\(list\) for variable 'weights'",
        ),
        (lambda: sm.model_matrix("~ speed", CARS, xlev=["a"]), "xlev must be a dict"),
        (lambda: sm.predict(FIT, [3, 4]), "newdata must be a data frame"),
        (lambda: sm.predict(FIT, se_fit="no"), "se_fit must be True or False"),
        (lambda: sm.step(FIT, ["~ 1", "~ speed"]), "scope must be one formula, or a dict"),
        (lambda: sm.step(FIT, k=np.inf), "k must be finite"),
        (lambda: sm.confint(FIT, CARS), "parm must hold positions"),
        (lambda: sm.update(FIT, subset="(speed > 9) == True"), "did you mean 'TRUE'"),
        (lambda: sm.update(FIT, subset=pd.Index([99])), "must hold row labels of the data"),
        (lambda: sm.glmgam_fit(CARS.assign(g="a"), DIST), "column 'g' of X must be numeric"),
        (lambda: sm.plot("dist ~ 1", CARS), "of the form y ~ x"),
        (lambda: sm.plot(SPEED, SHUFFLED), "index of 'y' disagrees"),
        (lambda: sm.reformulate(None), "termlabels must be"),
        (lambda: sm.reformulate("x", ["y"]), "response must be one string"),
        (lambda: sm.sage_test(1, 2, np.inf, 5), "n1 must be finite"),
        (lambda: sm.permp(1, 9, np.inf, 5), "negative or infinite"),
    ],
)
def test_errors_name_the_cause(call, phrase):
    with pytest.raises(sm.StatModError, match=phrase):
        call()


@pytest.mark.parametrize("column", [pl.Series(DIST.tolist()), pa.array(DIST.tolist())])
def test_summary_of_a_foreign_column(column):
    assert repr(sm.summary(column)) == repr(sm.summary(DIST))


@pytest.mark.parametrize("result", [sm.summary(DIST), sm.predict(FIT, type="terms"), sm.anova(FIT)])
def test_copies_print_alike(result):
    for twin in (copy.copy(result), copy.deepcopy(result), pickle.loads(pickle.dumps(result))):
        assert repr(twin) == repr(result)


def test_quantile_residuals_take_a_dglms_padded_dispersions():
    gappy = CARS.assign(speed=SPEED.where(SPEED != 10))
    fits = [
        sm.dglm("dist ~ speed", "~ speed", data=gappy, na_action=a)
        for a in ("na.omit", "na.exclude")
    ]
    omitted, padded = (sm.qresid(fit, sm.fitted(fit.dispersion_fit)) for fit in fits)
    pd.testing.assert_series_equal(padded.dropna(), omitted)
