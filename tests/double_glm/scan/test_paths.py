"""The three paths give the same rows, and each model takes the fastest that can fit it."""

import warnings

import numpy as np
import pandas as pd
import pytest

from pystatmod import StatModWarning, dglm_scan
from pystatmod.double_glm.scan import chunks, scanner
from pystatmod.double_glm.scan.by_class import model, summing
from pystatmod.double_glm.scan.paths import Paths


@pytest.fixture
def fitted_by_class(monkeypatch):
    positions, fit_classes = [], chunks.fit_classes

    def recording(*arguments):
        parts = fit_classes(*arguments)
        positions.extend(position for part in parts for position in part.positions)
        return parts

    monkeypatch.setattr(chunks, "fit_classes", recording)
    return positions


@pytest.fixture
def awkward(markers):
    """Six common markers, then rare, constant, mostly missing and dosage ones."""
    rng, rows = np.random.default_rng(8), np.arange(len(markers))
    return np.column_stack(
        [
            markers,
            rng.binomial(1, 0.05, len(rows)),
            np.where(rows == 9, 2, rng.binomial(1, 0.1, len(rows))),
            np.where(rows % 4, np.nan, markers[:, 0]),
            2 - 2 * rng.binomial(1, 0.3, len(rows)),
            np.full(len(rows), 2),
            rows == 7,
            np.isin(rows, [3, 11, 12]),
            np.full(len(rows), np.nan),
            rng.uniform(0, 2, len(rows)),
        ]
    )


def quietly(*formulas, **options):
    with warnings.catch_warnings(action="ignore", category=StatModWarning):
        return dglm_scan(*formulas, **options)


THREE_CLASSES = [0, 1, 2, 3, 4, 5]
ADDITIVE = [*THREE_CLASSES, 7, 9, 10]


@pytest.mark.parametrize("compat", [True, False])
@pytest.mark.parametrize(
    ("formula", "dformula", "by_class"),
    [
        ("y ~ age + sex + snp", "~ snp", ADDITIVE),
        ("y ~ snp + factor(year %% 4) + age + I(2 * age)", "~ snp", ADDITIVE),
        ("y ~ age + factor(snp)", "~ factor(snp)", THREE_CLASSES),
        ("y ~ age + snp + I(snp^2)", "~ I(snp > 0)", THREE_CLASSES),
        ("y ~ age + snp", "~ 1", ADDITIVE),
        ("y ~ age", "~ snp", ADDITIVE),
    ],
)
def test_paths_agree(
    people, awkward, fitted_by_class, monkeypatch, formula, dformula, by_class, compat
):
    options = {"data": people, "over": {"snp": awkward}, "lrt": True, "compat": compat}
    options["maxit"] = 20
    fastest = quietly(formula, dformula, **options)
    assert set(by_class) <= set(fitted_by_class) <= set(range(13))
    for by_row in (True, False):
        monkeypatch.setattr(scanner, "choose_paths", lambda *_, by_row=by_row: Paths(False, by_row))
        slower = quietly(formula, dformula, **options)
        assert list(fastest.status) == list(slower.status)
        fitted = fastest.m2loglik.notna()
        assert list(fastest.iter[fitted]) == list(slower.iter[fitted])
        for name in set(fastest.keys()) - {"status", "iter"}:
            pair = (pd.DataFrame(one[name]) for one in (fastest, slower))
            pd.testing.assert_frame_equal(*pair, rtol=1e-8, atol=1e-10)


@pytest.mark.parametrize("columns", [slice(None), slice(1)])
def test_masks_and_members_give_the_same_sums(people, awkward, monkeypatch, columns):
    people.loc[0, "sex"] = "other"
    options = {"data": people, "over": {"snp": awkward[:, columns]}, "maxit": 20}
    by_mask = quietly("y ~ age + sex + snp", "~ snp", **options)
    monkeypatch.setattr(model, "_MOST_PAIR_CELLS", 0)
    monkeypatch.setattr(summing, "_MOST_GATHERED_CELLS", 100)
    by_member = quietly("y ~ age + sex + snp", "~ snp", **options)
    assert list(by_mask.iter) == list(by_member.iter)
    pd.testing.assert_frame_equal(by_mask.to_frame(), by_member.to_frame(), rtol=1e-9, atol=0)


@pytest.mark.parametrize(
    ("formula", "dformula", "options"),
    [
        ("y ~ age * snp", "~ snp", {}),
        ("y ~ snp", "~ sex + snp", {}),
        ("y ~ 0 + age + snp", "~ snp", {}),
        ("y ~ scale(snp)", "~ snp", {}),
        ("y ~ I(snp * w)", "~ snp", {}),
        ("y ~ snp + offset(w / 9)", "~ snp", {}),
        ("y ~ snp", "~ snp", {"weights": "w"}),
        ("y ~ snp", "~ snp", {"method": "reml"}),
        ("y ~ I(snp)", "~ snp", {"env": {"I": np.flip}}),
    ],
)
def test_models_that_classes_cannot_fit(
    people, markers, checked_scan, fitted_by_class, formula, dformula, options
):
    checked_scan(formula, dformula, people, markers, **options)
    assert not fitted_by_class


def test_constant_markers_and_single_carriers_are_not_fitted_alone(people, awkward, fitted_alone):
    scan = quietly("y ~ age + snp", "~ snp", data=people, over={"snp": awkward[:, 10:12]})
    assert (list(scan.status), fitted_alone) == (["constant", "not converged"], [])


def test_a_level_of_one_row_does_not_slow_every_marker(people, markers, checked_scan, fitted_alone):
    people.loc[0, "sex"], markers[0] = "other", 1
    checked_scan("y ~ age + sex + snp", "~ snp", people, markers)
    assert not fitted_alone


def test_the_better_of_two_maxima_is_found(checked_scan):
    # The line can pass through any two of the three tight clusters.
    rng, calls = np.random.default_rng(9), np.repeat([0, 1, 2], [30, 22, 8])
    for spreads in ([0.3, 0.3, 0.01], [0.01, 0.3, 0.3], [0.1, 0.1, 0.1]):
        y = rng.normal(np.array([0, 2, 0])[calls], np.array(spreads)[calls])
        for dformula in ("~ snp", "~ factor(snp)"):
            checked_scan("y ~ snp", dformula, pd.DataFrame({"y": y}), calls[:, None], compat=False)
