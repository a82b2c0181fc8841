"""Fits from newer versions of R, and fits that lack something. Golden cases cover the rest."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest

from pystatmod import (
    StatModError,
    anova,
    coef,
    model_frame,
    predict,
    residuals,
    summary,
    update,
)


def assert_close(ours, rs):
    np.testing.assert_allclose(np.asarray(ours, float), np.asarray(rs, float), 1e-9, 1e-12)


@pytest.mark.parametrize("version", ["4.2", "4.3", "4.4", "4.5", "4.6"])
def test_files_from_each_version(version, saved):
    objects, warnings = saved(f"from_{version}.RData")
    assert len(warnings) == 1 and warnings[0].endswith("None: values$code, values$s4")
    for fit, answers in zip(objects.fits, objects.answers, strict=True):
        assert_close(coef(summary(fit)), answers.summary)
        assert_close(predict(fit, objects.new, type="response"), answers.predicted)
        assert_close(residuals(fit), answers.residuals)
    values = objects["values"]
    assert values.ids.tolist() == ["99999", "100000", "100001"]
    assert (values.sorted.tolist(), values.rows.tolist()) == ([1, 2.5], [3, 2, 1])
    assert (values.text.tolist(), values.raw, values.last) == (["Zürich", None], b"\1\2", True)
    assert values.clock[0] == pd.Timestamp("2024-03-01 12:00", tz="UTC")


@pytest.fixture(scope="module")
def odd(saved):
    objects, warnings = saved("odd_fits.RData")
    objects = pickle.loads(pickle.dumps(objects))
    objects["warnings"] = "\n".join(warnings)
    return objects


@pytest.mark.parametrize(
    "name",
    [
        "own_link", "renamed_link", "own_method", "local_function", "inline_function", "by_do_call",
        "no_frame", "long", "shrunk", "factor_contrasts", "global_function", "own_contrast",
    ],
)  # fmt: skip
def test_the_summary_is_rs(name, odd):
    fit = copy.deepcopy(odd.fits[name])
    assert_close(coef(summary(fit)), odd.answers[name].summary)
    assert "Call:" in str(summary(fit))


@pytest.mark.parametrize(
    "name",
    [
        "renamed_link", "own_variance", "own_method", "empty", "long", "shrunk", "trimmed",
        "c_locale", "c_locale_dglm",
    ],
)  # fmt: skip
def test_predictions_are_rs(name, odd):
    assert_close(predict(odd.fits[name], odd.new, type="response"), odd.answers[name].response)


def test_a_link_of_the_users_own_is_not_taken_for_its_namesake(odd):
    fit = odd.fits.own_link
    assert "fits$own_link has R code of its own" in odd.warnings
    assert fit.family.link == "logit"
    assert_close(predict(fit, odd.new), odd.answers.own_link.predicted)
    with pytest.raises(StatModError, match="linkinv of the saved fit's own link"):
        predict(fit, odd.new, type="response")


@pytest.mark.parametrize(
    ("name", "own"),
    [
        ("local_function", {"sqrt": lambda x: x**0.4}),
        ("global_function", {"log": lambda x: np.log(x + 1)}),
    ],
)
def test_a_function_of_the_users_own_must_be_given_again(name, own, odd):
    with pytest.raises(StatModError, match=rf"function {next(iter(own))}\(\) that the saved fit"):
        predict(odd.fits[name], odd.new)
    assert_close(predict(odd.fits[name], odd.new, env=own), odd.answers[name].predicted)


@pytest.mark.parametrize(
    ("name", "use", "message"),
    [
        ("own_variance", lambda fit, new: residuals(fit, "pearson"), "variance of the saved fit's"),
        ("own_method", lambda fit, new: anova(fit), "own method of fitting"),
        ("global_offset", predict, "function log"),
        ("own_contrast", predict, "own contrast"),
        ("inline_function", predict, "sapply"),
        ("no_frame", lambda fit, new: model_frame(fit), "model=FALSE"),
        ("no_qr", lambda fit, new: summary(fit), "such as its qr"),
        ("trimmed", lambda fit, new: summary(fit), "removed"),
        ("trimmed", lambda fit, new: predict(fit, new, se_fit=True), "removed"),
        ("cut_down", lambda fit, new: update(fit, "~ . - x"), "data 'd', which were not saved"),
        ("aov", lambda fit, new: summary(fit), "as a list, because it is of R's class aov"),
        ("broken", predict, "as a list, because it has no terms"),
    ],
)
def test_what_the_file_lacks_is_named(name, use, message, odd):
    fit = odd.fits[name]
    with pytest.raises(StatModError, match=message):
        use(fit, odd.new)
    assert fit["coefficients"].index[0] == "(Intercept)"


@pytest.mark.parametrize("name", ["whole", "factor_contrasts", "by_do_call"])
def test_update_uses_the_data_in_the_fit(name, odd):
    smaller = coef(update(odd.fits[name], "~ . - x"))
    assert smaller.to_dict() == pytest.approx(odd.answers[name].smaller.to_dict())


def test_update_takes_the_data_that_the_file_lacks(odd):
    smaller = update(odd.fits.cut_down, "~ . - x", data=model_frame(odd.fits.whole))
    assert_close(coef(smaller), odd.answers.cut_down.smaller)
