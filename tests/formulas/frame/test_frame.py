"""Lookup, subsets, extras and prediction, where R has no counterpart to compare with."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pystatmod
from pystatmod import (
    DataWarning,
    StatModError,
    as_formula,
    bs,
    contr_poly,
    data,
    formula,
    model_frame,
    model_matrix,
    terms,
    update,
)
from pystatmod.formulas.design.design import build_design
from pystatmod.formulas.frame.evaluate import FUNCTION_NAMES, evaluate
from pystatmod.formulas.frame.frame import build_frames, prediction_frame
from pystatmod.formulas.values.scope import Scope

TABLE = pd.DataFrame(
    {"y": [1.0, 2, 3, 4], "x": [5, np.nan, 7, 8], "z": [1, 0, np.nan, 2]}, index=list("abcd")
)


def frame_of(text, table=TABLE, **options):
    return build_frames([text], Scope(table), **options)[0]


def predicted(frame, newdata):
    return build_design(prediction_frame(frame, Scope(newdata))).matrix


def test_lookup_goes_from_data_to_env_to_the_caller():
    a = b = log_dose = lambda_ = [3.0]  # noqa: F841 (the formula finds them)
    found = model_frame("~ a + b + log.dose + lambda", {"a": [1.0]}, env={"a": [2], "b": [2]})
    assert found.iloc[0].tolist() == [1, 2, 3, 3]


def test_a_function_of_the_same_name_does_not_hide_a_variable():
    x = [1.0, 2.0]  # noqa: F841 (the formula finds it)
    assert model_frame("~ x", env={"x": print}).x.tolist() == [1, 2]


def test_functions_come_only_from_env():
    def shifted(x, by_how_much):
        return x + by_how_much

    text = "~ shifted(y, by.how.much = 10)"
    assert model_frame(text, TABLE, env={"shifted": shifted}).iloc[0, 0] == 11
    with pytest.raises(StatModError, match=r'could not find function "shifted" .* env='):
        model_frame(text, TABLE)


def test_our_own_exports_in_env_still_remember_their_data():
    [frame] = build_frames(["~ poly(y, 2)"], Scope(TABLE, vars(pystatmod)))
    assert_allclose(predicted(frame, TABLE[:1]), build_design(frame).matrix[:1])


def test_a_reopened_scope_prefers_new_data_then_env_then_what_it_kept():
    power = 2
    scope = Scope(TABLE, {"twice": lambda x: 2 * x})
    evaluate("twice(y)^power", scope)
    power = 3  # noqa: F841 (the formula would find it)
    frozen = scope.frozen()
    assert evaluate("twice(y)^power", frozen.reopened({"y": [5]})) == 100
    assert evaluate("twice(y)^power", frozen.reopened({"y": [5]}, {"power": 1})) == 10
    assert evaluate("sum(y * g)", frozen.with_variables({"g": [1, 0, 0, 1]})) == 5


def test_formulas_drop_incomplete_rows_together():
    mean, spread = build_frames(["y ~ x", "~ z"], Scope(TABLE))
    assert list(mean.index) == list(spread.index) == ["a", "d"]
    assert mean.omitted.positions.tolist() == [1, 2]
    assert build_design(build_frames(["y ~ x", "~ 1"], Scope(TABLE))[1]).matrix.shape == (3, 1)


def test_extras():
    extras = {"random": list("uvuv"), "mustart": 2, "offset": "2 * y", "weights": None}
    frame = frame_of("y ~ x + offset(y)", extras=extras)
    assert list(frame.extras) == ["random", "mustart", "offset"]
    assert frame.extras["random"].codes.tolist() == [0, 0, 1]
    assert frame.extras["mustart"].tolist() == [2, 2, 2]
    assert frame.offset.tolist() == [3, 9, 12]


@pytest.mark.parametrize(
    ("subset", "labels"),
    [
        ([True, False, False, True], "ad"),
        (pd.array([True, None, False, True]), "ad"),
        (np.array([3, 0, 0]), "daa"),
        (slice(1, 3), "bc"),
        (["d", "b"], "db"),
        (pd.Series([2]), "c"),
        ("c(1, 4)", "ad"),
        ("NULL", "abcd"),
        ([], ""),
    ],
)
def test_subsets(subset, labels):
    assert "".join(frame_of("~ y", subset=subset).index) == labels


def test_a_row_whose_subset_is_unknown_counts_as_incomplete():
    frame = frame_of("~ y", subset="x > 6")
    assert list(frame.index) == ["c", "d"]
    # R's label, which the golden case missing_subset records.
    assert list(frame.omitted.labels) == ["NA"]


def test_other_terms_on_the_same_rows():
    cars = data("mtcars")
    scope = Scope(cars)
    [frame] = build_frames(["mpg ~ poly(wt, 2L) + hp"], scope, subset="cyl < 8")
    wider = update(frame.terms, ". ~ . - hp + factor(cyl)")
    direct = frame_of(wider, cars, subset="cyl < 8", drop_unused_levels=False)
    assert_array_equal(
        build_design(frame.with_terms(wider, scope)).matrix, build_design(direct).matrix
    )
    fewer = frame.with_terms(update(frame.terms, ". ~ . - hp"))
    assert_allclose(predicted(fewer, cars[:1]), build_design(frame).matrix[:1, :3])


@pytest.mark.parametrize(
    "term",
    [
        "tension",
        "as.numeric(tension)",
        'relevel(tension, "M")',
        "C(tension, sum)",
        "C(factor(breaks > 25), helmert)",
        "reorder(tension, breaks)",
        "scale(breaks, 1, 2)",
    ],
)
@pytest.mark.parametrize("kind", ["text", "own levels"])
def test_new_data_take_the_training_levels(term, kind):
    breaks = data("warpbreaks")
    frame = frame_of(f"~ {term}", breaks)
    new = breaks[-1:].astype({"tension": str})
    if kind == "own levels":
        new["tension"] = pd.Categorical(new.tension, ["H", "unseen", "L"])
    assert_array_equal(predicted(frame, new), build_design(frame).matrix[-1:])


def test_whole_numbers_are_the_same_level_as_integers_or_floats():
    frame = frame_of("~ factor(dose)", {"dose": [50_000, 100_000]})
    assert predicted(frame, {"dose": [1e5]}).tolist() == [[1, 1]]


def test_prediction_keeps_missing_rows_and_refuses_what_it_has_not_seen():
    frame = frame_of("~ x + f", {"x": [1, 2], "f": ["a", "b"]})
    assert_array_equal(predicted(frame, {"x": [None], "f": [None]}), [[1, np.nan, np.nan]])
    with pytest.raises(StatModError, match="factor f has new level c; its levels are a, b"):
        predicted(frame, {"x": [1], "f": ["c"]})
    with pytest.raises(StatModError, match='fitted with type "numeric" but type "character"'):
        predicted(frame, {"x": ["1"], "f": ["a"]})


def test_prediction_warns_when_it_does_not_use_the_new_data():
    scope = Scope(env={"u": [1, 2, 3]})
    [frame] = build_frames(["~ u"], scope)
    with pytest.warns(DataWarning, match="'newdata' had 4 rows but variables found have 3 rows"):
        prediction_frame(frame, scope.frozen().reopened(TABLE))


def test_formulas_and_terms_compare_by_meaning():
    assert {as_formula("y~a+ b"), formula("(y ~ a + b)"), formula(terms("y ~ a+b"))} == {
        as_formula("y ~ a + b")
    }
    assert len({terms("y ~ a:b + a"), terms("y~a:b+a"), terms("y~a:b+a", keep_order=True)}) == 2
    assert str(terms("y~a*b", simplify=True)) == "y ~ a + b + a:b"


def test_update_keeps_a_comparison_in_one_piece():
    assert str(update("y ~ (x > 3) + z", ". ~ . + w")) == "y ~ (x > 3) + z + w"


def test_polynomial_contrasts_stay_polynomial_at_high_degree():
    matrix = contr_poly(40).to_numpy()
    assert_allclose(matrix.T @ matrix, np.eye(39), atol=1e-13)
    # The last is orthogonal to every lower degree, so it holds the 39th difference's weights.
    weights = np.polynomial.polynomial.polypow([-1, 1], 39)
    assert_allclose(matrix[:, -1], weights / np.linalg.norm(weights), atol=1e-13)


def test_splines_carry_on_past_a_knot_that_ties_with_the_boundary():
    with pytest.warns(DataWarning, match="beyond boundary knots"):
        tied, plain = (bs([2, 7], knots=k, Boundary_knots=[1, 6]) for k in ([3, 6], [3]))
    assert_allclose(tied, np.column_stack([plain, [0, 0]]))


def test_the_matrix_is_in_fortran_order():
    assert build_design(frame_of("y ~ x * z")).matrix.flags.f_contiguous
    assert model_matrix("y ~ x", TABLE).attrs == {"assign": [0, 1], "contrasts": None}


def test_the_manual_lists_exactly_the_functions_there_are():
    page = (Path(__file__).parents[3] / "docs" / "formulas.md").read_text(encoding="utf-8")
    table = page.partition("## Functions")[2].partition("The prefixes")[0]
    assert sorted(" ".join(re.findall("`(.*)`", table)).split()) == sorted(FUNCTION_NAMES)
