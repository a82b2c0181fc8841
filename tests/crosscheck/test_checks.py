import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import pystatmod as ps
from pystatmod.crosscheck import RNotAvailable, assert_matches_r, compare_with_r
from pystatmod.crosscheck.session import run_r

cars, clotting, mtcars = ps.data("cars"), ps.data("clotting"), ps.data("mtcars")


@pytest.mark.parametrize(
    "make",
    [
        lambda: ps.glm("lot1 ~ log(u)", ps.Gamma("log"), clotting),
        lambda: ps.glm("mpg ~ .", "inverse.gaussian", mtcars[["mpg", "wt", "hp"]], maxit=50),
        lambda: ps.glm("dist ~ ns(speed, 3)", ps.poisson, cars, cars.speed, np.arange(5, 45)),
        lambda: ps.glm("cars$dist ~ cars$speed", ps.tweedie(1.5, 0), subset=cars.speed > 7),
        lambda: ps.glm("dist ~ speed", ps.negative_binomial(3), cars, offset="speed / 100"),
        lambda: ps.glm("mpg ~ factor(cyl)", data=mtcars, contrasts={"factor(cyl)": ps.contr_sum}),
        lambda: ps.glm("Ozone ~ Wind", data=ps.data("airquality"), na_action="na.exclude"),
        lambda: ps.glm_nb("Days ~ Age + Eth", ps.data("quine"), control=ps.glm_control(maxit=40)),
    ],
)
def test_a_glm_is_rerun_without_r_code(live_r, make):
    report = assert_matches_r(make())
    assert {"coefficients", "summary$coefficients"} <= {row.component for row in report.rows}


def test_a_dglm_is_rerun(live_r):
    live_r("dglm")
    report = assert_matches_r(
        ps.dglm("lot1 ~ log(u)", "~u", ps.Gamma, data=clotting, method="reml")
    )
    assert "dispersion.fit$coefficients" in str(report)


def test_a_gam_is_rerun(live_r):
    live_r("mgcv")
    report = assert_matches_r(ps.gam(["dist ~ s(speed, k = 5)", "~ speed"], ps.gammals, cars))
    assert "gcv.ubre" in str(report)


def test_the_true_fit_is_marked_as_a_documented_difference(live_r):
    live_r("dglm")
    fit = ps.dglm("lot1 ~ log(u)", "~1", ps.Gamma("log"), data=clotting, compat=False)
    report = compare_with_r(fit)
    assert report.ok
    assert "documented difference: compat=False" in str(report)


def test_a_changed_number_fails_with_the_table(live_r):
    fit = ps.glm("dist ~ speed", data=cars)
    fit["deviance"] *= 1 + 1e-7
    with pytest.raises(AssertionError, match=r"deviance +1.0e-07 +DIFFERS"):
        assert_matches_r(fit)
    assert compare_with_r(fit, rtol=1e-6).ok
    assert compare_with_r(fit, tolerances={"deviance": 1e-6}).ok
    assert compare_with_r(fit, ignore="deviance").ok


def test_any_result_is_compared_with_r_code(live_r):
    assert_matches_r(ps.gauss_quad(4, "hermite"), 'gauss.quad(n, "hermite")', n=4, printed=True)
    assert not compare_with_r(ps.gauss_quad(4), 'gauss.quad(n, "hermite")', n=4).ok
    summary = ps.summary(ps.glm("dist ~ speed", data=cars))
    assert_matches_r(summary, "summary(glm(dist ~ speed, data = d))", d=cars)
    report = compare_with_r(
        ps.expectedDeviance(0.02, "poisson"), 'expectedDeviance(0.02, "poisson")'
    )
    assert "documented difference: R approximates" in str(report)


def test_an_r_error_or_an_empty_answer_is_a_failure(live_r):
    assert "R failed: no luck" in str(compare_with_r(1.0, 'stop("no luck")'))
    assert not compare_with_r(ps.RList(a=1.0), "list()").ok


def test_names_and_levels_cross_as_data(live_r):
    awkward = ['"); stop("ran', "None", "é\\n", "NA"]
    table = pd.DataFrame(
        {
            "my y`": np.arange(12.0) ** 1.5,
            "g": pd.Categorical(awkward * 3, awkward[::-1]),
            "o": pd.Categorical([*"LMS" * 3, None, "L", "M"], [*"SML"], ordered=True),
            "text": [*"aBc" * 2, *"Bca" * 2],
        },
        index=["same"] * 12,
    )
    assert_matches_r(ps.glm("`my y\\`` ~ g + o + text", data=table))
    assert_matches_r(table.reset_index(drop=True), "d", d=table.reset_index(drop=True))


def test_the_users_r_session_is_left_as_it_was(live_r):
    run_r("x <- 1; options(digits = 3)")
    assert_matches_r(False, 'exists("x")')


def test_starting_r_leaves_the_library_path_of_child_processes_alone(live_r):
    code = """import os; from pystatmod.crosscheck import *
before = os.environ.get("LD_LIBRARY_PATH"); assert_matches_r(1, "1")
print(os.environ.get("LD_LIBRARY_PATH") == before)"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "True"


def test_python_code_cannot_be_rerun():
    family = ps.poisson()
    family.variance = lambda mu: mu
    with pytest.raises(ps.StatModError, match="pass the R code"):
        compare_with_r(ps.glm("dist ~ speed", family, cars))
    with pytest.raises(ps.StatModError, match="function half in env"):
        compare_with_r(ps.glm("dist ~ half(speed)", data=cars, env={"half": lambda x: x / 2}))
    with pytest.raises(ps.StatModError, match="pass the R code that makes it"):
        compare_with_r(ps.gauss_quad(3))


def test_a_missing_r_package_is_named(live_r):
    with pytest.raises(RNotAvailable, match=r'install.packages\("noSuchPackage"\)'):
        compare_with_r(1.0, "library(noSuchPackage)")
