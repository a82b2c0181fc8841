import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

import pystatmod as ps
from pystatmod.rbase.r_version import selected_r_version

RESIDUALS = "Deviance Residuals"


@pytest.fixture(scope="module")
def fit():
    return ps.glm("breaks ~ wool", ps.quasipoisson, ps.data("warpbreaks"))


def test_a_block_restores_the_choice_before_it_even_after_an_error():
    with ps.set_r_version("4.4.2"):
        with pytest.raises(ZeroDivisionError), ps.set_r_version("4.6"):
            _ = 1 / 0
        assert selected_r_version() == "4.4"
    assert selected_r_version() is None


def test_a_call_overrides_the_environment(fit, monkeypatch):
    monkeypatch.setenv("PYSTATMOD_R_VERSION", "4.3")
    assert RESIDUALS not in str(ps.summary(fit))
    with ps.set_r_version("4.2"):
        assert RESIDUALS in str(ps.summary(fit))
    monkeypatch.setenv("PYSTATMOD_R_VERSION", "latest")
    with pytest.raises(ps.StatModError, match="PYSTATMOD_R_VERSION must be one of"):
        str(ps.summary(fit))


@pytest.mark.parametrize("version", ["4.1", "4.7", "4", "4.6.x", 4.6])
def test_an_unknown_version_is_refused(version):
    with pytest.raises(ps.StatModError, match="version must be one of"):
        ps.set_r_version(version)
    assert selected_r_version() is None


def test_methods_follow_the_version_of_their_call_on_any_thread(fit):
    with ps.set_r_version("4.6"):
        with ThreadPoolExecutor(1) as pool:
            assert "Pr(>F)" in pool.submit(ps.anova, fit).result()
        stored = pickle.dumps(ps.update(fit))
    later = pickle.loads(stored)
    assert "dispersion" in later.family
    assert ps.anova(later).equals(ps.anova(fit))
    assert ps.logLik(later).df == 2


def test_a_fit_predicts_with_the_knots_that_it_was_given():
    table = {"x": [0] * 9 + [1, 2, 3, 4, 5, 6, 7], "y": [k % 5 for k in range(16)]}
    with ps.set_r_version("4.3"), pytest.warns(ps.DataWarning, match="shoving"):
        fit = ps.lm("y ~ ns(x, 3)", table)
    assert list(ps.predict(fit, table)) == pytest.approx(list(ps.fitted(fit)))


@pytest.mark.parametrize("dispersion", [0, -1, [1, 2], float("inf")])
def test_an_impossible_dispersion_of_a_family_is_refused(dispersion):
    family = ps.quasipoisson()
    family["dispersion"] = dispersion
    with ps.set_r_version("4.3"), pytest.raises(ps.StatModError, match="family's dispersion"):
        ps.summary(ps.glm("breaks ~ wool", family, ps.data("warpbreaks")))
