"""Factors kept as codes must give what their dense columns give."""

import numpy as np
import pandas as pd
import pytest

import pystatmod as ps
from pystatmod.formulas.design import design
from pystatmod.formulas.design.coded_matrix import CodedMatrix
from pystatmod.solvers.least_squares import weighted_least_squares
from pystatmod.solvers.products import cross_product, row_quadratic, row_squares, take_columns

ROWS = 1500


def portfolio():
    rng = np.random.default_rng(0)
    shares = 1 / np.arange(1, 41) ** 1.3
    zone = rng.choice(40, ROWS, p=rng.permutation(shares / shares.sum()))
    car, x = rng.integers(4, size=ROWS), rng.normal(size=ROWS)
    y = rng.poisson(np.exp(0.8 + x / 4 + np.sin(zone) / 2))
    return pd.DataFrame(
        {
            "zone": pd.Categorical(zone),
            "twin": pd.Categorical((zone * 7) % 40),
            "region": pd.Categorical(zone // 5),
            "leaky": pd.Categorical(np.where(np.arange(ROWS) == 0, 7 - zone // 5, zone // 5)),
            "car": pd.Categorical(car),
            "band": pd.Categorical(rng.integers(5, size=ROWS), ordered=True),
            "sex": rng.random(ROWS) < 0.5,
            "x": x,
            "year": 2015.0 + rng.integers(5, size=ROWS),
            "stamp": 1e6 + x,
            "density": np.cos(zone),
            "y": y,
            "none": np.where(zone % 9 == 0, 0, y),
            "w": np.where((zone % 11 == 0) | (rng.random(ROWS) < 0.1), 0, rng.random(ROWS) + 0.5),
            "light": np.where(np.arange(ROWS) == 0, 1e-4, 1),
        }
    )


POLICIES = portfolio()
MODELS = {
    "main effects": ("y ~ zone + car + sex + x", {}),
    "no intercept": ("y ~ 0 + x + zone + band", {}),
    "empty cells": ("y ~ zone * car", {}),
    "cells alone": ("y ~ zone:sex + x", {}),
    "nested": ("y ~ region + zone + x", {}),
    "nested backwards": ("y ~ zone + region + x", {}),
    "nested by a slash": ("y ~ region / zone", {}),
    "same factor twice": ("y ~ zone + twin", {}),
    "nearly nested": ("y ~ leaky + zone", {"weights": "light"}),
    "constant in each level": ("y ~ density + zone + x", {}),
    "slopes": ("y ~ zone * x", {}),
    "slopes alone": ("y ~ x:zone", {}),
    "slopes on years": ("y ~ year * zone", {}),
    "curves": ("y ~ car + poly(x, 2):zone:sex", {}),
    "far from zero": ("y ~ stamp + zone", {}),
    "huge and tiny": ("y ~ I(x * 1e120) + zone + I(year * 1e-120)", {}),
    "zero weights": ("y ~ region + zone + x", {"weights": "w"}),
    "no claims": ("none ~ zone + car + x", {}),
    "no claims, summed": ("none ~ zone + x", {"contrasts": {"zone": "contr.sum"}}),
    "helmert": ("y ~ zone * sex", {"contrasts": {"zone": "contr.helmert", "sex": "contr.sum"}}),
    "last as baseline": ("y ~ zone + band", {"contrasts": {"zone": "contr.SAS"}}),
    "start on aliased columns": ("y ~ region + zone", {"start": np.full(47, 0.2)}),
}


@pytest.fixture
def both_ways(monkeypatch):
    def fit(make):
        monkeypatch.setattr(design, "_LEAST_WORK_FOR_CODES", np.inf)
        dense = make()
        monkeypatch.setattr(design, "_LEAST_WORK_FOR_CODES", 0)
        coded = make()
        assert isinstance(dense.glm_state.problem.x, np.ndarray)
        assert isinstance(coded.glm_state.problem.x, CodedMatrix)
        return dense, coded

    return fit


@pytest.mark.filterwarnings("ignore::pystatmod.ConvergenceWarning")
@pytest.mark.parametrize("name", MODELS)
def test_a_fit_is_that_of_the_dense_columns(name, both_ways):
    formula, options = MODELS[name]
    dense, coded = both_ways(lambda: ps.glm(formula, ps.poisson, POLICIES, **options))
    np.testing.assert_allclose(coded.glm_state.problem.x, dense.glm_state.problem.x, rtol=1e-15)
    assert (coded.iter, coded.qr.pivot.tolist()) == (dense.iter, dense.qr.pivot.tolist())
    assert coded.deviance == pytest.approx(dense.deviance, rel=1e-11)
    # Where a level has next to no weight, dense results themselves depend on the order of rows.
    reverse, _ = both_ways(lambda: ps.glm(formula, ps.poisson, POLICIES[::-1], **options))
    for ours, theirs, reordered in zip(*map(measures, (coded, dense, reverse)), strict=True):
        assert np.abs(ours - theirs).max() <= 1e-9 + 30 * np.abs(reordered - theirs).max() < 1e-5


def measures(fit):
    table = ps.summary(fit).coefficients.to_numpy()
    return table[:, 2], np.log(table[:, 1]), ps.hatvalues(fit).sort_index().to_numpy()


@pytest.fixture
def matrices(both_ways):
    formula = "y ~ band + x * zone + sex + year"
    return [fit.glm_state.problem.x for fit in both_ways(lambda: ps.glm(formula, data=POLICIES))]


def test_products_are_those_of_the_dense_columns(matrices):
    (dense, coded), rng = matrices, np.random.default_rng(1)
    weights, root = rng.normal(size=ROWS), rng.normal(size=(dense.shape[1], 5))
    some, rows = np.arange(dense.shape[1]) % 3 == 0, weights > 0
    close = lambda a, b: np.testing.assert_allclose(a, b, rtol=1e-10, atol=1e-9)  # noqa: E731
    for x in (dense, coded):
        close(x @ root, dense @ root)
        close(weights @ x, weights @ dense)
        close(x.mean(axis=0), dense.mean(axis=0))
        close(x[rows][:, some], dense[rows][:, some])
        close(x[:, 7], dense[:, 7])
        close(cross_product(x, weights), dense.T * weights @ dense)
        for z in (dense, coded):
            product = cross_product(x, weights, take_columns(z, some))
            close(product, dense.T * weights @ dense[:, some])
        close(row_quadratic(x, root @ root.T), ((dense @ root) ** 2).sum(axis=1))
        close(row_squares(x, root), ((dense @ root) ** 2).sum(axis=1))


def test_columns_without_a_factor_are_an_array(matrices):
    assert isinstance(matrices[1][:, :1], np.ndarray)
    assert matrices[1][:, :0].shape == (ROWS, 0)


def test_unusable_weights_give_no_coefficients(matrices):
    coded, y = matrices[1], POLICIES["x"].to_numpy()
    assert weighted_least_squares(coded, y, np.zeros(ROWS)).rank == 0
    assert np.isnan(weighted_least_squares(coded, y, y).coefficients).all()


def test_a_missing_level_in_new_data_gives_nan(both_ways):
    new = POLICIES.assign(zone=POLICIES["zone"].where(POLICIES["x"] < 1))
    for fit in both_ways(lambda: ps.glm("y ~ zone + x", ps.poisson, POLICIES)):
        ours, theirs = ps.predict(fit, new, se_fit=True), ps.predict(fit, se_fit=True)
        for part in ("fit", "se.fit"):
            np.testing.assert_allclose(ours[part], theirs[part].where(new["x"] < 1), rtol=1e-9)


@pytest.mark.parametrize("name", ["main effects", "zero weights", "helmert", "slopes"])
def test_effects_and_the_triangle_need_no_dense_columns(name, both_ways):
    formula, options = MODELS[name]
    dense, coded = both_ways(lambda: ps.glm(formula, ps.poisson, POLICIES, **options))
    # Rounding picks the sign of a reflection whose pivot is 0, and so the later effects.
    pivots = dense.glm_state.decomposition.scales[: dense.rank] - 1
    certain = np.abs(pivots) > 1e-12
    count = len(dense.effects) if certain.all() else certain.argmin()
    assert certain.all() == (name == "helmert")
    np.testing.assert_allclose(coded.effects.iloc[:count], dense.effects.iloc[:count], atol=1e-9)
    np.testing.assert_allclose(coded.R[:count], dense.R[:count], atol=1e-9)
    np.testing.assert_allclose(coded.R.abs(), dense.R.abs(), atol=1e-9)
    assert (coded.effects**2).sum() == pytest.approx((dense.effects**2).sum())
    assert "decomposition" not in vars(coded.glm_state)


def test_a_nested_level_of_no_weight_is_still_aliased(both_ways):
    _, fit = both_ways(lambda: ps.glm("y ~ region + zone + x", data=POLICIES))
    weights = np.where(POLICIES["zone"].cat.codes % 5 == 4, 1e-14, 1.0)
    solution = weighted_least_squares(fit.glm_state.problem.x, fit.y.to_numpy(), weights, 1e-11)
    assert solution.pivot.tolist() == fit.qr.pivot.tolist()
