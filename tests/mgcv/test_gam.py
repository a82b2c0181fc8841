"""What gam does where mgcv cannot be the judge: repairs, hard problems, bad input and results."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import pystatmod as ps
from pystatmod import StatModError, gam, gammals, gaulss, predict, summary
from pystatmod.mgcv.fitting import outer_newton
from pystatmod.mgcv.r_versions import COMPARABLE_COMPONENTS

FORMULAS = ["y ~ s(x, k=6)", "~ s(z, k=5)"]


def simulate(n):
    rng = np.random.default_rng(7)
    x, z = rng.random((2, n))
    g = rng.integers(6, size=n)
    dispersion = np.exp(np.sin(5 * z) - 2)
    y = rng.gamma(1 / dispersion, np.exp(np.sin(6 * x) + g / 4) * dispersion)
    columns = {"y": y, "x": x, "z": z, "g": np.array(list("abcdef"))[g], "w": 1 + g % 3}
    return pd.DataFrame(columns, index=[f"row{i}" for i in range(n)])


@pytest.fixture(scope="module")
def d():
    return simulate(150)


@pytest.fixture(scope="module")
def fit(d):
    return gam(FORMULAS, gammals, d)


def test_without_smooths_it_is_maximum_likelihood(d):
    def misfit(b):
        dispersion = np.exp(b[2] + b[3] * d.z)
        mean = np.exp(b[0] + b[1] * d.x)
        return -stats.gamma.logpdf(d.y, 1 / dispersion, scale=mean * dispersion).sum()

    fit = gam(["y ~ x", "~ z"], gammals(["identity", "identity"]), d)
    best = optimize.minimize(misfit, np.zeros(4))
    np.testing.assert_allclose(fit.coefficients, best.x, atol=1e-4)
    assert ps.logLik(fit) == pytest.approx(-best.fun)


@pytest.mark.parametrize("family", [gammals, gaulss])
def test_weights_count_as_repeated_rows_without_compat(d, family):
    formulas = ['y ~ s(x, bs="cr", k=6)', '~ s(z, bs="cr", k=5)']
    weighted = gam(formulas, family, d, weights="w", compat=False)
    repeated = gam(formulas, family, d.loc[d.index.repeat(d.w)])
    np.testing.assert_allclose(predict(weighted), predict(repeated, d), atol=1e-3)
    assert weighted.deviance == pytest.approx(repeated.deviance, 1e-3)
    assert weighted.null_deviance == pytest.approx(repeated.null_deviance, 1e-3)
    assert np.sum(ps.residuals(weighted) ** 2) == pytest.approx(weighted.deviance)


def test_every_offset_counts_without_compat(d):
    expected = gam(["y ~ s(x) + offset(z + w + x)", "~ 1"], gammals, d)
    several = ["y ~ s(x) + offset(z) + offset(w)", "~ 1"]
    found = gam(several, gammals, d, offset="x", compat=False)
    np.testing.assert_allclose(found.fitted_values, expected.fitted_values)
    with pytest.warns(ps.RDefectWarning, match="but the first"):
        kept = gam(several, gammals, d)
    first = gam(["y ~ s(x) + offset(z)", "~ 1"], gammals, d)
    np.testing.assert_allclose(predict(kept, d), predict(first))


def test_corrected_covariance_of_a_random_effect(d):
    formulas = ['y ~ sin(6 * x) + s(g, bs="re")', "~ 1"]
    fit = gam(formulas, gammals, d, compat=False)
    # The two terms of Wood, Pya and Saefken's correction, by differences in log(sp).
    sp, step, curvature = fit.sp.iloc[0], 1e-4, fit.outer_info.hess[0, 0]
    moved = [gam(formulas, gammals, d, sp=[sp * np.exp(s)]).coefficients for s in (step, -step)]
    slope = (moved[0] - moved[1]) / (2 * step)
    penalty = np.diag([0, 0, *np.diag(fit.smooth[0].S[0]) * sp, 0])
    roots = [
        np.linalg.inv(np.linalg.cholesky(fit.R.T @ fit.R + np.exp(s) * penalty)).T
        for s in (step, -step)
    ]
    turn = (roots[0] - roots[1]) / (2 * step)
    expected = fit.Vp + np.outer(slope, slope) / curvature + turn @ turn.T / (curvature + 0.02)
    np.testing.assert_allclose(ps.vcov(fit, unconditional=True), expected, atol=1e-8)
    with pytest.warns(ps.RDefectWarning, match="compat=False"):
        ps.vcov(gam(formulas, gammals, d), unconditional=True)


@pytest.mark.parametrize(
    ("redundant", "plain"),
    [("x + I(2 * x) + s(z)", "x + s(z)"), ("x + s(x)", "s(x)"), ("w + s(x, by=w)", "s(x, by=w)")],
)
def test_aliased_coefficients_are_dropped(d, redundant, plain):
    fit, expected = (gam([f"y ~ {terms}", "~ z"], gammals, d) for terms in (redundant, plain))
    assert fit.rank == len(fit.coefficients) - 1 == expected.rank
    np.testing.assert_allclose(fit.fitted_values, expected.fitted_values, rtol=5e-3)
    assert f"Rank: {fit.rank}/{fit.rank + 1}" in str(summary(fit))


def test_infinite_smoothness_leaves_the_null_space(d):
    stiff = gam(["y ~ te(x, z)", "~ s(z)"], gammals, d, sp=[1e20, 1e14, 1e25])
    np.testing.assert_allclose(predict(stiff), predict(gam(["y ~ x * z", "~ z"], gammals, d)), 1e-7)


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_units_do_not_matter(d, fit, unit):
    scaled = gam(FORMULAS, gammals, d.assign(y=d.y * unit, x=d.x * unit, z=d.z + 1e4))
    np.testing.assert_allclose(scaled.fitted_values / [unit, 1], fit.fitted_values, atol=0.01)


@pytest.mark.parametrize("version", ["1.8", "1.9"])
def test_row_order_does_not_matter(d, version):
    formulas = ['y ~ s(x, g, bs="fs", k=5)', "~ s(z)"]
    tables = d, d.sample(frac=1, random_state=1)
    with pytest.warns(ps.RDefectWarning, match=r's\(x,g\).*xt="cr".*\[gam-fs\]'):
        straight, shuffled = (gam(formulas, gammals, t, mgcv_version=version) for t in tables)
    np.testing.assert_allclose(shuffled.fitted_values.loc[d.index], straight.fitted_values, 1e-6)


def test_models_that_mgcv_fails_on(d):
    assert gam(["y ~ s(x, k=3)", "~ 1"], gammals, d).outer_info.conv == "full convergence"
    assert gam(["y ~ s(x)", "~ z"], gammals, d, sp=[2]).full_sp.tolist() == pytest.approx([2])
    holed = d.assign(x=d.x.mask(d.index == "row3"))
    padded, omitted = (
        gam(FORMULAS, gammals, holed, na_action=a) for a in ("na.exclude", "na.omit")
    )
    assert padded.deviance == omitted.deviance
    assert ps.residuals(padded).isna().idxmax() == "row3"


def test_later_starting_values_reach_the_same_fit(d, fit):
    later = gam(FORMULAS, gammals, d, mgcv_version="1.9")
    assert later.outer_info.score_hist[0] != fit.outer_info.score_hist[0]
    np.testing.assert_allclose(later.fitted_values, fit.fitted_values, rtol=1e-3)


def test_example_gives_the_figures_of_the_manual(capsys, tmp_path):
    ps.example("gammals", save_plots=tmp_path)
    text = capsys.readouterr().out
    for figure in ["0.89430", "-0.39263", "-REML = 655.32", "36.4%", "38 / 38"]:
        assert figure in text
    for edf, index in [(4.51, 0.97), (6.59, 0.87), (2.48, 0.94), (1.61, 0.94)]:
        assert f"9.00 {edf}    {index}" in text


def test_running_out_of_iterations_warns(d, monkeypatch):
    with pytest.warns(ps.ConvergenceWarning, match="maxit"):
        gam(FORMULAS, gammals, d, sp=[1, 1], control={"maxit": 1})
    monkeypatch.setattr(outer_newton, "_MAX_ITERATIONS", 1)
    with pytest.warns(ps.ConvergenceWarning, match="Iteration limit"):
        gam(FORMULAS, gammals, d)


@pytest.mark.parametrize("family", [gammals(b=1), gaulss(b=5)], ids=["gammals", "gaulss"])
def test_a_scale_below_its_floor_warns(d, family):
    with pytest.warns(ps.ConvergenceWarning, match="lower limit in 150 rows"):
        fit = gam(["y ~ s(x)", "~ 1"], family, d)
    assert fit.outer_info.conv == "full convergence"


def test_a_fit_pickles_and_ignores_later_edits(d):
    own = d.copy()
    size = 5  # noqa: F841 (the formula reads it)
    fit = gam(['y ~ te(x, z, k=size) + s(g, bs="re")', '~ s(z, bs="ps")'], "gammals", own)
    expected = predict(fit, d, se_fit=True)
    own["x"] = 0.0
    twin = pickle.loads(pickle.dumps(fit))
    pd.testing.assert_frame_equal(predict(twin, se_fit=True).se_fit, expected.se_fit)
    assert str(twin.summary()) == str(fit.summary())
    assert ps.model_frame(twin).columns.tolist() == ["y", "x", "z", "g"]


def test_comparable_components_are_components(fit):
    assert set(COMPARABLE_COMPONENTS) < set(fit.keys())


def test_update(d, fit):
    assert fit.call.on_one_line() == (
        "gam(formula = list(y ~ s(x, k = 6), ~s(z, k = 5)), family = gammals, data = d)"
    )
    direct = gam(["y ~ s(x, k=6) + g", "~ s(z, k=5)"], gammals, d, gamma=2)
    assert ps.update(fit, ". ~ . + g", gamma=2).gcv_ubre == direct.gcv_ubre


def test_results_carry_the_index_and_agree_with_each_other(d, fit):
    matrix = ps.model_matrix(fit)
    for column, positions in enumerate(matrix.attrs["lpi"]):
        eta = matrix.iloc[:, positions] @ fit.coefficients.iloc[positions]
        pd.testing.assert_series_equal(eta, fit.linear_predictors[column], check_names=False)
    pd.testing.assert_frame_equal(predict(fit, type="response"), ps.fitted(fit))
    assert ps.residuals(fit).index.equals(d.index)
    assert ps.weights(fit).sum() == ps.nobs(fit) == 150
    assert ps.deviance(fit) == pytest.approx(np.sum(ps.residuals(fit) ** 2))


def test_new_levels_and_unknown_terms(d):
    fit = gam(['y ~ s(x, g, bs="fs", k=4)', "~ z"], gammals, d, compat=False)
    new = {"x": [0.5], "g": ["new"], "z": [0.5]}
    with pytest.warns(ps.DataWarning, match="levels new not in original fit"):
        counted, excluded = predict(fit, new), predict(fit, new, exclude="s(x,g)")
    assert counted.isna().to_numpy().tolist() == [[True, False]]
    assert excluded[0][0] == fit.coefficients.iloc[0]
    with pytest.warns(ps.DataWarning, match=r"ignoring s\(q\)"):
        predict(fit, exclude="s(q)")
    assert predict(fit, type="terms", terms="z.1")["z.1"].to_numpy() == pytest.approx(
        d.z * fit.coefficients["z.1"]
    )


def test_memory_is_linear_in_the_rows():
    def peak(n):
        table = simulate(n)
        tracemalloc.start()
        gam(FORMULAS, gammals, table)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(12_000) < 4.5 * peak(3_000)


@pytest.mark.parametrize(
    ("mean", "message"),
    [
        ("I(y - 1) ~ s(x)", "must be positive for the gammals family: found -.* in row 'row"),
        ("g ~ s(x)", "must be numeric"),
        ("cbind(y, y) ~ s(x)", "must be a vector"),
        ("I(1 + 0 * y) ~ s(x)", "is constant"),
        ("~ s(x)", "needs a response"),
        ("y ~ 0", "no model"),
        ("y ~ s(w)", "w has insufficient unique values to support 10 knots: reduce k to 3"),
        ('y ~ s(w, bs="cc")', "reduce k to 3"),
        ("y ~ s(g)", "g is a factor"),
        ("y ~ s()", "at least one variable"),
        ("y ~ s(x, 5)", "as in k=5"),
        ("y ~ s(x, x)", "Repeated variables"),
        ("y ~ s(x / 2)", r"within I\(\)"),
        ("y ~ s(log(x - x))", "must be finite"),
        ("y ~ s(cbind(x, z))", "several columns"),
        ("y ~ s(x):g", "interaction"),
        ("y ~ t2(x, z)", r"use s\(\), te\(\) or ti\(\)"),
        ("y ~ s(x, id=1)", "id of s"),
        ('y ~ s(x, g, bs="sz", id=1) + s(z, g, bs="sz", id=1)', "share an id"),
        ('y ~ s(x, g, bs="sz", k=3, id=1, by=factor(w))', "id is not supported with a factor by"),
        ('y ~ s(x, factor(x > 2), bs="sz")', "two levels or more"),
        ('y ~ s(x, bs="ts", m=c(2, 0))', "nothing to shrink"),
        ('y ~ s(x, bs="ad", xt="tp")', "takes an xt of"),
        ('y ~ s(x, z, bs="ad", k=6, m=2)', "0, 1 or at least 3"),
        ('y ~ s(x, bs="cp", k=2)', "too small"),
        ('y ~ s(x, bs="gp")', 'the bases are "ad", "cc", "cp", "cr", "cs", "fs"'),
        ('y ~ s(x, z, bs="cr")', "1D smooths"),
        ('y ~ s(x, k="a")', "k must be finite and numeric"),
        ("y ~ s(x, k=c(4, 5))", "k must have one value"),
        ("y ~ s(x, m=1e9)", "insufficient unique values"),
        ("y ~ s(x, sp=c(1, 2))", "takes 1, found 2"),
        ("y ~ s(x, xt=list(other=1))", "xt supports only"),
        ('y ~ s(x > 0.5, bs="re")', "factor"),
        ('y ~ s(x, g, bs="fs", xt="fs", k=40)', "more coefficients than data"),
        ('y ~ s(g, factor(w), x, bs="fs")', "one factor"),
        ('y ~ s(x, bs="ps", k=1e9)', "more coefficients than data"),
        ("y ~ te(x, z, k=100)", "more coefficients than data"),
        ("y ~ te(x, z, d=3)", "d must split"),
        ('y ~ te(x, g, bs=c("cr", "fs"))', "unsuitable"),
        ("y ~ s(x, k=80) + s(z, k=80)", "more coefficients than data"),
    ],
)
def test_bad_formulas(d, mean, message):
    with pytest.raises(ps.StatModError, match=message):
        gam([mean, "~ 1"], gammals, d)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"family": ps.poisson}, "only the families gammals and gaulss: found poisson"),
        ({"family": ps.Gamma("log")}, "found Gamma"),
        ({"formula": "y ~ s(x)"}, "a list of two"),
        ({"formula": ["y ~ x", "y ~ z"]}, "no response"),
        ({"method": "GCV.Cp"}, 'only method="REML"'),
        ({"optimizer": "efs"}, "does not support the argument optimizer"),
        ({"gamma": 0}, "gamma must be positive"),
        ({"weights": "-w"}, "must not be negative"),
        ({"sp": [np.inf, 1]}, "sp must be finite"),
        ({"knots": [0, 1]}, "knots must be a dict"),
        ({"subset": "x > 2"}, "Not enough"),
        ({"formula": ['y ~ s(x, bs="cr")', "~ 1"], "knots": {"x": [0, 1]}}, "2 knots and k=10"),
        ({"formula": ['y ~ s(x, bs="ps")', "~ 1"], "knots": {"x": [0.5, 1]}}, "does not include"),
    ],
)
def test_bad_arguments(d, arguments, message):
    with pytest.raises(ps.StatModError, match=message):
        gam(**{"formula": FORMULAS, "family": gammals, "data": d} | arguments)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: gammals("log"), "2 links"),
        (lambda fit: gammals(["log", "log"]), "log link not available for the mean"),
        (lambda fit: gaulss(b=-1), "must not be negative"),
        (lambda fit: ps.anova(fit, 1), "only with others"),
        (lambda fit: ps.anova(fit, ps.update(fit, subset="x > 0.2")), "same size"),
        (lambda fit: ps.anova(fit, ps.update(fit, "w ~ .")), "one response: found y, w"),
        (lambda fit: ps.anova(fit, fit, test="Rao"), "test"),
        (lambda fit: ps.k_check(fit, n_rep=0), "n_rep"),
        (lambda fit: ps.k_check([1]), "a fit from gam"),
        (lambda fit: predict(fit, {"x": [0.5]}), "'z' not found"),
    ],
)
def test_other_errors(fit, call, message):
    with pytest.raises(ps.StatModError, match=message):
        call(fit)


def test_text_for_a_flag_is_refused(d):
    with pytest.raises(StatModError, match="select must be True or False"):
        gam(["y ~ s(x)", "~ 1"], gammals, d, select="FALSE")
