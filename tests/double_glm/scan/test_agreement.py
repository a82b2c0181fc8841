"""Each row of a scan is dglm's on that column, on whichever path it is fitted."""

import numpy as np
import pytest
from scipy import stats

from pystatmod import (
    DataWarning,
    Gamma,
    RDefectWarning,
    dglm,
    dglm_scan,
    gaussian,
    tweedie,
)

BATCHED = {
    "plain": ("y ~ age + sex + snp", "~ snp", {}),
    "reml": ("y ~ age + sex + snp", "~ age + snp", {"method": "reml"}),
    "gamma": ("time ~ age + snp", "~ snp", {"family": Gamma}),
    "gamma_reml": ("time ~ age + snp", "~ snp", {"family": Gamma, "method": "reml"}),
    "gamma_log": ("time ~ age + snp", "~ snp", {"family": Gamma("log")}),
    "gamma_log_constant_mean": ("time ~ 1", "~ snp", {"family": Gamma("log")}),
    "tweedie": ("count ~ age + snp", "~ snp", {"family": tweedie(1.5, 0)}),
    "poisson": ("count ~ age + snp", "~ snp", {"family": "poisson"}),
    "binomial": ("cbind(hits, 40 - hits) ~ age + snp", "~ snp", {"family": "binomial"}),
    "sqrt_dlink": ("y ~ age + snp", "~ snp", {"dlink": "sqrt"}),
    "factor": ("y ~ age + factor(snp)", "~ factor(snp)", {}),
    "factor_by_factor": ("y ~ sex * factor(snp)", "~ ordered(snp)", {}),
    "contrasts": (
        "y ~ sex + factor(snp)",
        "~ factor(snp)",
        {"contrasts": {"factor(snp)": "contr.sum", "sex": "contr.helmert"}},
    ),
    "uncentred": ("y ~ year * snp", "~ year + I(snp + 1000)", {}),
    "scale": ("y ~ age + scale(snp)", "~ I(snp - mean(snp, na.rm = TRUE))", {}),
    "logical": ("y ~ age + (snp > 0)", "~ (snp == 2)", {}),
    "matrix": ("y ~ cbind(snp, snp^2)", "~ snp", {}),
    "no_intercept": ("y ~ 0 + factor(snp) + sex", "~ 0 + sex + snp", {}),
    "only_own_columns": ("y ~ 0 + factor(snp)", "~ 0 + factor(snp)", {}),
    "no_mean": ("I(y - 165) ~ 0", "~ snp", {}),
    "many_covariates": ("y ~ factor(year %% 10) + age + snp", "~ snp", {"method": "reml"}),
    "aliased_covariates": ("y ~ age + I(2 * age) + snp", "~ snp", {}),
    "weights": ("y ~ age + snp", "~ snp", {"weights": "w"}),
    "zero_weights": ("y ~ age + snp", "~ snp", {"weights": "w * (year > 1993)"}),
    "subset": ("y ~ age + factor(snp)", "~ snp", {"subset": "year > 1995"}),
    "repeated_rows": ("y ~ age + snp", "~ snp", {"subset": np.arange(300) % 200}),
    "offsets": ("y ~ age + offset(snp / 10)", "~ snp + offset(log(w))", {"method": "reml"}),
    "epsilon": ("y ~ age + snp", "~ snp", {"control": {"epsilon": 1e-3}}),
    "exact": ("y ~ age + snp", "~ snp", {"compat": False}),
    "exact_factor": ("y ~ age + factor(snp)", "~ factor(snp)", {"compat": False}),
    "exact_covariates": ("y ~ age * snp", "~ age + snp", {"compat": False, "weights": "w"}),
    "exact_reml": ("y ~ age + snp", "~ sex + snp", {"compat": False, "method": "reml"}),
    "exact_offsets": (
        "y ~ age + snp + offset(w)",
        "~ 0 + I(snp + 1) + offset(log(w) + 2)",
        {"compat": False, "method": "reml"},
    ),
    "own_function": ("y ~ age + f(snp)", "~ snp", {"env": {"f": np.sqrt}}),
}


@pytest.mark.parametrize(("formula", "dformula", "options"), BATCHED.values(), ids=BATCHED)
def test_batched(checked_scan, fitted_alone, people, markers, formula, dformula, options):
    checked_scan(formula, dformula, people, markers, **options)
    # Under the inverse link, marker 1 starts within 5e-6 of a response: its deviance is noise.
    assert fitted_alone == ([1] if options.get("family") is Gamma else [])


@pytest.mark.parametrize(
    ("formula", "options"),
    [
        ("snp ~ age + sex", {}),
        ("log(snp) ~ age", {"weights": "w", "method": "reml"}),
        ("snp ~ age", {"family": Gamma}),
        ("cbind(round(snp), 40) ~ age", {"family": "binomial"}),
    ],
)
def test_scanned_response(checked_scan, fitted_alone, people, markers, formula, options):
    genes = np.random.default_rng(3).gamma(20, size=markers.shape) + 0 * markers
    checked_scan(formula, "~ sex", people, genes, **options)
    assert not fitted_alone


def _own_family():
    family = gaussian()
    family.variance = lambda mu: np.ones(len(mu))
    return family


ALONE = {
    "exact": {"compat": False, "family": Gamma("log")},
    "exact_sqrt_dlink": {"compat": False, "dlink": "sqrt"},
    "exact_tweedie": {"compat": False, "family": tweedie(1.5, 0)},
    "scanned_weights": {"weights": "1 + snp"},
    "scanned_subset": {"subset": "snp < 2"},
    "own_family": {"family": _own_family()},
    "epsilon_below_rounding": {"epsilon": 1e-15},
}


@pytest.mark.parametrize("options", ALONE.values(), ids=ALONE)
def test_alone(checked_scan, fitted_alone, people, markers, options):
    checked_scan("time ~ age + snp", "~ snp", people, markers, **options)
    assert len(fitted_alone) == markers.shape[1]


def test_nearly_aliased_columns_leave_the_batch(checked_scan, fitted_alone, people):
    noise = np.random.default_rng(4).normal(size=(len(people), 4)) * [1, 1e-2, 1e-5, 1e-10]
    scan = checked_scan("y ~ snp + w", "~ sex", people, people[["w"]].to_numpy() + noise * 0.1)
    assert fitted_alone == [2, 3]
    assert list(scan.status) == ["ok", "ok", "ok", "aliased"]


def test_residuals_that_are_rounding_error_leave_the_batch(checked_scan, fitted_alone, people):
    whole = np.tile([1.0, 2.0, 3.0], 80)[:, None]
    checked_scan("snp ~ 1", "~ sex", people, np.hstack([whole, 1e9 + people[["y"]]]))
    assert fitted_alone == [0, 1]


def test_factors_with_absent_levels(checked_scan, people, markers):
    markers[:, 0], markers[:, 1] = np.maximum(markers[:, 0], 1), np.minimum(markers[:, 1], 1)
    scan = checked_scan("y ~ factor(snp) + age", "~ factor(snp)", people, markers[:, :2])
    assert list(scan.se) == ["(Intercept)", "factor(snp)1", "factor(snp)2", "age"]


def test_missing_values_that_remove_a_level_of_a_covariate(checked_scan, people, markers):
    people["site"] = np.repeat(["a", "b", "c"], 80)
    markers[:80, 2] = np.nan
    checked_scan("y ~ site + snp", "~ snp", people, markers)


def test_a_dot_includes_the_scanned_variable(checked_scan, people, markers):
    scan = checked_scan("y ~ .", "~ snp", people[["y", "age"]], markers)
    assert list(scan.se) == ["(Intercept)", "age", "snp"]


def test_breakdown_of_rs_iteration(checked_scan, people, markers):
    formula = "count ~ snp + offset(log(w * 1e3))"
    scan = checked_scan(formula, "~ snp", people, markers, family="poisson")
    assert set(scan.status) == {"R breaks down; R saddlepoint"}


@pytest.mark.parametrize("compat", [True, False])
def test_likelihood_ratios(people, markers, compat):
    full, null = ("y ~ sex * factor(snp)", "~ age + snp"), ("y ~ sex", "~ age")
    scan = dglm_scan(*full, data=people, over={"snp": markers}, lrt=True, compat=compat)
    assert (scan.lrt_df.to_numpy() == [4, 1, 5]).all()
    for j, column in enumerate(markers.T):
        rows = people.assign(snp=column).dropna()
        best, *others = (
            dglm(*pair, data=rows, compat=compat).m2loglik
            for pair in (full, (null[0], full[1]), (full[0], null[1]), null)
        )
        expected = np.subtract(others, best)
        np.testing.assert_allclose(scan.lrt_chisq.iloc[j], expected, rtol=1e-9)
        p_values = stats.chi2.sf(expected, [4, 1, 5])
        np.testing.assert_allclose(scan.lrt_p_value.iloc[j], p_values, rtol=1e-9)


def test_no_test_where_the_variable_is_absent(people, markers):
    scan = dglm_scan("y ~ age", "~ snp", data=people, over={"snp": markers}, lrt=True)
    assert scan.lrt_p_value["mean"].isna().all()
    assert scan.lrt_p_value["both"].equals(scan.lrt_p_value["dispersion"])


def test_exact_reml_likelihoods_are_not_comparable(people, markers):
    options = {"method": "reml", "compat": False, "lrt": True}
    with pytest.warns(DataWarning, match="not comparable"):
        dglm_scan("y ~ snp", "~ snp", data=people, over={"snp": markers[:, 0]}, **options)


def test_defects_of_null_models_are_reported(people, markers):
    with pytest.warns(RDefectWarning, match="R defect in a null model: 6"):
        dglm_scan(
            "time ~ age + snp", "~ snp", Gamma("log"), data=people, over={"snp": markers}, lrt=True
        )


def test_trace_prints_what_the_loop_prints(people, markers, capsys):
    dglm_scan("y ~ snp", "~ snp", data=people, over={"snp": markers}, trace=True)
    scanned = capsys.readouterr().out
    for column in markers.T:
        dglm("y ~ snp", "~ snp", data=people.assign(snp=column), trace=True)
    assert scanned == capsys.readouterr().out != ""
