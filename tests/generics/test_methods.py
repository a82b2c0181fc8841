"""How a generic, or an attribute of a fit, finds its method."""

import copy
import inspect
import pydoc

import pandas as pd
import polars as pl
import pytest

import pystatmod as ps

CARS = ps.data("cars")
FIT = ps.glm("dist ~ speed", data=CARS)
LINE = ps.lm("dist ~ speed", CARS, weights="speed")
DOUBLE = ps.dglm("dist ~ speed", "~ speed", data=CARS)
ADDITIVE = ps.gam(["dist ~ speed", "~ 1"], ps.gaulss, CARS)


@pytest.mark.parametrize("fit", [LINE, FIT, DOUBLE, DOUBLE.dispersion_fit, ADDITIVE], ids=type)
def test_no_method_hides_a_component_or_its_prefix(fit):
    spelt = {key.replace(".", "_"): key for key in fit.keys()}  # noqa: SIM118 (values iterate)
    for name, key in spelt.items():
        for prefix in (name[:length] for length in range(1, len(name) + 1)):
            is_unique = sum(other.startswith(prefix) for other in spelt) == 1
            if prefix == name or (is_unique and not prefix.endswith("_")):
                assert getattr(fit, prefix) is fit[key], prefix


def test_a_new_component_hides_the_method_but_not_the_generic():
    fit = copy.copy(FIT)
    fit.vcov, fit.logLik = "mine", "mine too"
    assert (fit.vcov, fit.logLik) == ("mine", "mine too")
    assert ps.vcov(fit).equals(FIT.vcov())
    assert ps.AIC(fit) == FIT.AIC()
    chosen = ps.step(FIT, trace=0)
    assert "Step" in chosen.anova
    assert ps.anova(chosen).equals(FIT.anova())


def test_an_accessor_is_a_method_where_there_is_no_such_component():
    assert ADDITIVE.residuals(type="resp").equals(ps.residuals(ADDITIVE, "response"))
    assert DOUBLE.dispersion_fit.formula() == ps.formula(DOUBLE.dispersion_fit)
    assert FIT.get_residuals("pearson").equals(ps.residuals(FIT, "pearson"))


@pytest.mark.parametrize("fit", [LINE, FIT, DOUBLE, ADDITIVE], ids=type)
@pytest.mark.parametrize("name", ["vcov", "summary", "predict", "anova", "nobs", "logLik", "plot"])
def test_a_wrong_argument_names_the_generic_and_lists_the_right_ones(fit, name):
    positional = ["extra"] * 30 if name in ("plot", "nobs") else []
    message = rf"^{name}\(\) of a {type(fit).__name__}: .*; its arguments are (object|x)"
    with pytest.raises(ps.StatModError, match=message):
        getattr(ps, name)(fit, *positional, typ="HC0")
    with pytest.raises(ps.StatModError, match=message):
        getattr(fit, name)(*positional, typ="HC0")


def test_a_class_without_the_method_is_refused():
    for call in (lambda: ps.terms(ADDITIVE), lambda: ps.predict(CARS)):
        with pytest.raises(ps.StatModError, match="no applicable method"):
            call()
    for name in ("terms", "hatvalues"):
        with pytest.raises(AttributeError, match=f"no component '{name}'"):
            getattr(ADDITIVE, name)


def test_the_first_argument_has_the_name_that_r_gives_it():
    assert ps.coef(object=FIT).equals(FIT.coefficients)
    assert ps.formula(x="y ~ x") == ps.update(object="y ~ 1", new=". ~ x")
    assert ps.summary(object=pl.Series([1, 2])).equals(ps.summary(pd.Series([1, 2])))


def test_help_shows_real_arguments():
    assert list(inspect.signature(ps.predict).parameters)[:3] == ["object", "newdata", "type"]
    text = pydoc.plain(pydoc.render_doc(ps.predict))
    assert "*args" not in text and "exclude" in text and "predict_gam" in text
