"""What the golden cases cannot show: errors, labels, the user's table, and where R fails."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import pystatmod as ps
from pystatmod import DataWarning, Gamma, StatModError, glm, poisson, update


@pytest.fixture
def cars():
    return ps.data("cars")


@pytest.fixture
def fit(cars):
    return glm("dist ~ speed", poisson, cars)


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda f: f.predict(type="x"), "type should be one of"),
        (lambda f: f.predict({"other": [1]}), "speed"),
        (lambda f: f.predict(type="terms", terms="z"), "terms must hold"),
        (lambda f: f.predict(se_fit=True, dispersion=-1), "dispersion must be positive"),
        (lambda f: f.anova("Chisq"), "must be a fitted glm"),
        (lambda f: f.anova(test="t"), "test should be one of"),
        (lambda f: f.anova(dispersion=0), "dispersion must be positive"),
        (lambda f: f.anova(update(f, subset="speed > 9")), "same size of dataset"),
        (lambda f: f.drop1("z"), "not a subset of term labels"),
        (lambda f: f.drop1(scale=-1), "scale must be positive"),
        (lambda f: f.add1("~ ."), "no terms in scope"),
        (lambda f: f.add1("~ log(speed)"), "it lacks ‘speed’"),
        (lambda f: f.add1("log(speed - 4)"), "NA/NaN/Inf in a term of scope"),
        (lambda f: f.add1("log(speed)", x=np.ones((3, 3))), "x must be the model_matrix"),
        (lambda f: f.step({"low": "~ 1"}), "only lower and upper"),
        (lambda f: f.step({"lower": "~ log(speed)"}), "lower scope has term"),
        (lambda f: f.step(keep=3), "keep must be a function"),
        (lambda f: f.confint("z"), "parm must hold"),
        (lambda f: f.confint(2), "parm must hold"),
        (lambda f: f.confint(level=95), "level must lie between 0 and 1"),
        (lambda f: f.simulate(0), "nsim must be a whole number"),
        (lambda f: f.simulate(seed=1, rng=ps.RRandom(1)), "not both"),
        (lambda f: f.dfbeta(f.influence(do_coef=False)), "do_coef=True"),
        (lambda f: f.cooks_distance(res=[1, 2]), "res must have a value for each"),
        (lambda f: f.update(". ~ 1", formula=". ~ 1"), "given twice"),
        (lambda f: f.update(wieghts=1), "unused argument 'wieghts'"),
        (lambda f: ps.hatvalues(f.coefficients), "must be a fitted glm"),
    ],
)
def test_bad_arguments_are_named(fit, use, message):
    with pytest.raises(StatModError, match=re.escape(message)):
        use(fit)


@pytest.mark.parametrize("method", [ps.drop1, ps.anova, ps.confint, update, ps.model_matrix])
def test_a_fit_to_arrays_has_no_formula(method):
    with pytest.raises(StatModError, match="use glm or lm, not glm_fit"):
        method(ps.glm_fit([[1, 0], [1, 1], [1, 2]], [1, 2, 5]))


def test_results_keep_the_labels_of_the_rows(cars):
    table = cars.set_axis([f"car {n // 2}" for n in range(50)]).astype(float)
    table.iloc[[0, 7], 0] = np.nan
    fit = glm("dist ~ speed", poisson, table, na_action="na.exclude")
    methods = (ps.predict, ps.weights, ps.hatvalues, ps.rstudent, ps.dfbetas, ps.dffits)
    for method in methods:
        assert method(fit).index.equals(table.index)
    assert fit.predict(table.iloc[::-3], se_fit=True).se_fit.index.equals(table.index[::-3])


def test_excluded_rows_stay_aligned_beside_zero_weights(cars):
    table = cars.astype(float).assign(w=np.r_[1, 0, np.ones(48)])
    table.loc[5, "speed"] = np.nan
    with pytest.warns(DataWarning, match="zero weight"):
        padded = glm("dist ~ speed", data=table, weights="w", na_action="na.exclude").rstandard()
    assert padded.index.tolist() == [1, *range(3, 51)]
    pd.testing.assert_series_equal(
        padded.dropna(), glm("dist ~ speed", data=table.drop([2, 5])).rstandard()
    )


def test_results_do_not_share_memory_with_the_fit(fit):
    before = fit.predict(), ps.model_matrix(fit).copy(), ps.vcov(fit)
    for result in (fit.predict(), ps.model_matrix(fit), ps.vcov(fit), ps.weights(fit)):
        result.iloc[:] = 0
    for old, new in zip(before, (fit.predict(), ps.model_matrix(fit), ps.vcov(fit)), strict=True):
        assert old.equals(new)
    assert (fit.prior_weights == 1).all()


def test_step_leaves_its_argument_alone_and_its_result_pickles(fit):
    chosen = fit.step(trace=0)
    assert "anova" not in fit
    assert repr(pickle.loads(pickle.dumps(chosen)).anova) == repr(chosen.anova)


def test_add1_and_step_see_a_column_added_since():
    table = ps.data("cars")
    fit = glm("dist ~ 1", poisson, table)
    table["root"] = np.sqrt(table.speed)
    assert (
        ps.add1(fit, "root").loc["root", "Deviance"] == glm("dist ~ root", poisson, table).deviance
    )
    assert str(ps.step(fit, "~ root", trace=0).formula) == "dist ~ root"


def test_update_does_not_take_another_table_of_the_same_name():
    table = ps.data("cars")
    fit = glm("dist ~ speed", poisson, table)
    table = ps.data("trees")
    assert update(fit).deviance == fit.deviance
    table = ps.data("cars").assign(dist=lambda t: t.dist + 1)
    with pytest.warns(DataWarning, match="no longer holds the values"):
        assert update(fit).deviance == fit.deviance
    assert update(fit, data=table).deviance == glm("dist ~ speed", poisson, table).deviance


def test_update_removes_an_argument_and_takes_new_variables(cars):
    weighted = glm("dist ~ speed", poisson, cars, weights="speed")
    fit = update(
        pickle.loads(pickle.dumps(weighted)), "~ . + z", weights=None, env={"z": cars.speed**2}
    )
    assert str(fit.call) == "glm(formula = dist ~ speed + z, family = poisson, data = cars)"
    assert fit.deviance == glm("dist ~ speed + I(speed^2)", poisson, cars).deviance


def test_update_changes_each_formula_of_a_gam():
    trees = ps.data("trees")
    fit = ps.gam(["Volume ~ s(Girth, k = 4)", "~ 1"], ps.gaulss, trees)
    direct = ps.gam(["Volume ~ s(Girth, k = 4) + Height", "~ Girth"], ps.gaulss, trees)
    changed = update(fit, [". ~ . + Height", "~ . + Girth"])
    assert str(changed.call) == str(direct.call)
    assert changed.coefficients.equals(direct.coefficients)
    assert "Height, ~1)" in str(update(fit, "~ . + Height", evaluate=False))


def test_an_offset_array_stands_for_its_column_in_new_data(cars):
    table = cars.assign(shift=np.log(cars.speed))
    new = table.iloc[[4, 40]]
    expected = glm("dist ~ 1", poisson, table, offset="shift").predict(new)
    by_column = glm("dist ~ 1", poisson, table, offset=table["shift"])
    assert by_column.predict(new).equals(expected)
    anonymous = glm("dist ~ 1", poisson, table, offset=np.log(table.speed.to_numpy()))
    with pytest.raises(StatModError, match="offset as text"):
        anonymous.predict(new)
    with pytest.warns(DataWarning, match="offsets of the fitted rows"):
        anonymous.predict(table.iloc[::-1])


def test_drop1_refits_a_model_that_needs_starting_values():
    table = pd.DataFrame({"y": [0, 0, 1, 0, 3, 2, 9, 14], "x": range(8), "z": [1, 0] * 4})
    fit = glm("y ~ x + z", ps.gaussian("log"), table, start=[0, 0.3, 0])
    least = optimize.least_squares(lambda b: table.y - np.exp(b[0] + b[1] * table.x), [0, 0.3])
    assert fit.drop1().loc["z", "Deviance"] == pytest.approx(2 * least.cost, rel=1e-7)


def test_anova_refits_with_the_users_method(cars):
    widths = []

    def counting(x, **arguments):
        widths.append(x.shape[1])
        return ps.glm_fit(x, **arguments)

    formula = "dist ~ speed + log(speed)"
    table = glm(formula, poisson, cars, method=counting).anova(test="Rao")
    assert widths == [3, 1, 2]
    np.testing.assert_allclose(table, glm(formula, poisson, cars).anova(test="Rao"), rtol=1e-10)


def test_a_seed_leaves_the_shared_stream_alone(fit):
    ps.set_seed(5)
    draws = fit.simulate(2, seed=1)
    assert ps.runif(1) == ps.RRandom(5).runif(1)
    assert draws.equals(fit.simulate(2, rng=ps.RRandom(1)))
    ps.set_seed(1)
    assert fit.family.simulate(fit, 2).tolist() == [*draws.sim_1, *draws.sim_2]


def test_simulate_uses_the_users_own_function(cars):
    own = ps.quasipoisson()
    own["simulate"] = lambda fit, nsim: np.tile(fit.y, nsim)
    assert glm("dist ~ speed", own, cars).simulate(2).sim_2.tolist() == cars.dist.tolist()


def test_inverse_gaussian_draws_have_the_fitted_mean_and_variance():
    fit = glm("lot1 ~ log(u)", ps.inverse_gaussian("log"), ps.data("clotting"))
    draws, mu = fit.simulate(4000, seed=1), fit.fitted_values
    np.testing.assert_allclose(draws.mean(axis=1), mu, rtol=0.02)
    np.testing.assert_allclose(draws.var(axis=1), fit.summary().dispersion * mu**3, rtol=0.1)


def test_the_influence_of_a_large_fit_is_that_of_leaving_a_row_out():
    rng = np.random.default_rng(1)
    table = pd.DataFrame(rng.normal(size=(70_000, 3)), columns=["y", "a", "b"])
    fit = glm("y ~ a + b", data=table)
    without = glm("y ~ a + b", data=table.iloc[:-1])
    np.testing.assert_allclose(
        fit.dfbeta().iloc[-1], fit.coefficients - without.coefficients, rtol=1e-6
    )
    assert fit.influence().sigma.iloc[-1] ** 2 == pytest.approx(
        without.summary().dispersion, rel=1e-12
    )


def test_a_saturated_fit_cannot_be_profiled():
    fit = glm("y ~ x", Gamma, {"y": [1, 2], "x": [0, 1]})
    with pytest.raises(StatModError, match="no residuals"):
        fit.confint()


def test_a_refit_that_runs_away_does_not_spoil_the_interval():
    rng = np.random.default_rng(1)
    table = {"g": ps.gl(4, 1, 24), "x": rng.normal(size=24)}
    table["y"] = rng.poisson(100 * rng.gamma(4, size=24))
    fit = glm("y ~ g * x", ps.negative_binomial(4), table)
    with pytest.warns(ps.RDefectWarning, match="confint-profile"):
        limits = fit.confint(0, level=0.99)
    others = fit.model_matrix().to_numpy()[:, 1:]

    def deviance(beta, intercept):
        return fit.family.dev_resids(table["y"], np.exp(intercept + others @ beta), 1).sum()

    for limit in limits:
        rise = optimize.minimize(deviance, np.zeros(7), args=(limit,)).fun - fit.deviance
        assert rise / fit.summary().dispersion == pytest.approx(stats.chi2.ppf(0.99, 1), rel=2e-3)
