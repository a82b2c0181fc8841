import datetime
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import pystatmod as ps
from pystatmod.crosscheck import RNotAvailable, assert_matches_r, compare_with_r
from pystatmod.crosscheck.checks import Check
from pystatmod.crosscheck.session import r_version, run_r
from pystatmod.crosscheck.versions import nearest_r_version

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
        lambda: ps.lm("mpg ~ wt + factor(cyl)", mtcars, weights="hp"),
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
    formulas = ["dist ~ s(speed, k = 5)", "~ speed"]
    fit = ps.gam(formulas, ps.gammals, cars, control=ps.gam_control(maxit=100))
    assert "gcv.ubre" in str(assert_matches_r(fit))
    assert "<-" not in Check.of(fit, None).code.replace(".fit <-", "").replace("contrasts <-", "")
    fit["linear.predictors"] += 0.5
    assert not compare_with_r(fit).ok


def test_the_verdict_names_r_and_a_version_that_would_explain_the_difference(live_r):
    live_r("mgcv")
    installed = r_version()
    same = nearest_r_version(installed)
    assert f"Matches R {installed}: " in str(compare_with_r(1, "1"))
    with ps.set_r_version("4.6" if same != "4.6" else "4.2"):
        assert not compare_with_r(1, "2").hint
        hint = compare_with_r(1, "rstandard(glm(am ~ wt, binomial, mtcars))[[1]]").hint
        assert f'set_r_version("{same}") may explain' in hint and "Pearson residuals" in hint
        assert not compare_with_r(1, "deviance(glm(am ~ wt, binomial, mtcars))").hint
        # The two links of gammals are different models if the scale has no intercept.
        fit = ps.gam(["dist ~ speed", "~ log(speed) - 1"], ps.gammals, cars)
        edited = ps.glm("dist ~ speed", data=cars)
        edited["deviance"] += 1
        assert not compare_with_r(edited).hint
    report = compare_with_r(fit)
    assert not report.ok
    assert f'set_r_version("{same}") explains the difference' in str(report)


@pytest.mark.parametrize(
    "code",
    [
        'expectedDeviance(1, "negative.binomial", nbinom.size = 0.1)',
        'size <- 1 / 10; e <- expectedDeviance(family = "neg", mu, nbinom.size = size)\ne',
    ],
)
def test_rs_short_sum_of_deviances_is_documented_and_hides_no_mistake(live_r, code):
    def moments(size):
        return ps.expectedDeviance(1, "negative.binomial", nbinom_size=size)

    assert "R cuts its sum short" in str(assert_matches_r(moments(0.1), code, mu=1))
    assert_matches_r(moments(0.1).variance, f"{code}$variance", mu=1)
    assert not compare_with_r(moments(0.1).mean, f"{code}$variance", mu=1).ok
    assert not compare_with_r(moments(0.2), code, mu=1).ok


def test_columns_may_have_the_names_that_r_reserves(live_r):
    table = mtcars[["mpg", "wt", "hp", "qsec", "disp"]]
    table = table.set_axis(["y", "...", ".function", ".arguments", "..1"], axis=1)
    assert_matches_r(ps.glm("y ~ .", data=table, weights=".function"))
    assert_matches_r(table, "d", d=table)


def test_dates_and_times_cross_and_are_compared_exactly(live_r):
    days = pd.Series(pd.to_datetime(["2024-02-29", None]))
    noon = (days + pd.Timedelta(hours=12)).dt.tz_localize("Europe/Paris")
    table = pd.DataFrame({"day": days, "noon": noon, "gap": days - days, "plain": days.dt.date})
    assert_matches_r(table, "d", d=table)
    texts = ["2024-02-29", None, "12:00", None]
    assert_matches_r(texts, 'c(format(d$day), format(d$noon, "%H:%M"))', d=table)
    assert_matches_r(noon.dt.tz_localize(None), "d$noon", d=table)
    assert_matches_r(days.to_numpy("datetime64[ns]"), 'as.Date(c("2024-02-29", NA))')
    dated = cars.assign(day=pd.date_range("2024-01-01", periods=50, freq="3D").date)
    assert_matches_r(ps.lm("dist ~ day + get(name)", dated, env={"name": "speed"}))
    report = compare_with_r(days, "d$day + 1", d=table, rtol=0.1)
    assert "2024-02-29 at position 0, R has 2024-03-01" in str(report)


def test_polars_tables_are_results_and_variables(live_r):
    pl = pytest.importorskip("polars")
    levels = pl.Series(["a", None], dtype=pl.Enum(["b", "a"]))
    table = pl.DataFrame({"x": [1, None], "f": levels, "day": [datetime.date(2024, 1, 2), None]})
    assert_matches_r(table, "d", d=table.lazy())
    assert_matches_r(table["x"] * 2, "d$x * 2", d=table)
    assert not compare_with_r(table, "transform(d, x = x + 1)", d=table).ok


def test_code_can_be_a_path(live_r, tmp_path):
    (tmp_path / "helper.R").write_text("twice <- function(x) 2 * x")
    (tmp_path / "main.R").write_text('source("helper.R")\ntwice(n)')
    assert_matches_r(6, tmp_path / "main.R", n=3)
    with pytest.raises(ps.StatModError, match="there is no such file"):
        compare_with_r(6, tmp_path / "other.R")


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
    before = run_r("search()").value
    Check(1, "1", {}, ["stats4"], False).ask_r(watch_files=True)
    assert run_r("search()").value == before
    assert_matches_r(False, "isS4(file)")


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
