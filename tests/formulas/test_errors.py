"""Bad input gets an error that names its cause."""

import numpy as np
import pandas as pd
import pytest

from pystatmod import FormulaError, StatModError, as_formula, model_frame, model_matrix, terms
from pystatmod.formulas.design.design import build_design
from pystatmod.formulas.frame.frame import build_frames
from pystatmod.formulas.values.scope import Scope

TABLE = pd.DataFrame(
    {"y": [1.0, 2, 3], "dose": [0.0, 1, 2], "group": ["a", "b", "b"], "wild": [1, np.inf, 2]},
    index=["plot7", "plot8", "plot9"],
)


def test_a_misspelt_variable_is_pointed_at_with_close_matches():
    with pytest.raises(FormulaError) as caught:
        model_matrix("y ~ log(Dosee) + group", TABLE)
    assert str(caught.value).split("\n") == [
        "object 'Dosee' not found; did you mean 'dose'?",
        "    y ~ log(Dosee) + group",
        "            ^^^^^",
    ]


@pytest.mark.parametrize(
    ("text", "phrase", "token"),
    [
        ("y ~ x +", "unexpected end of input", ""),
        ("y ~ log(x", "'(' is never closed", "("),
        ("y ~ x)", "unexpected ')'", ")"),
        ("y ~ a * * b", "unexpected '*'", "*"),
        ("y ~ body mass", "needs `backticks`", "mass"),
        ("y = x", "write ~ between the sides", "="),
        ("y ~ I(x<-1)", "write '< -'", "<-"),
        ("y ~ I(1 < x < 2)", "unexpected '<'", "<"),
        ("y ~ `x", "'`' is never closed", "`"),
        ("y ~ x; z", "';' is not allowed", ";"),
        ("y ~ f('\\q')", "unknown escape", "'\\q'"),
        ("y ~ function(x) x", "'function' cannot be used", "function"),
        ("y ~ x ~ z", "more than one ~", "z"),
        ("y + x", "it needs a ~", "y + x"),
        (" ", "the text is empty", ""),
        ("y ~ 'x'", "quote a name with `backticks`", "'x'"),
        ("y ~ x^0.5", "for arithmetic use I()", "0.5"),
        ("y ~ a + .", "'.' in formula and no 'data' argument", "."),
    ],
)
def test_a_malformed_formula(text, phrase, token):
    with pytest.raises(FormulaError) as caught:
        terms(text)
    assert phrase in caught.value.message
    assert text[caught.value.start : caught.value.end] == token


@pytest.mark.parametrize(
    ("text", "options", "phrase"),
    [
        ("y ~ np.log(dose)", {}, "did you mean 'log'"),
        ("y ~ mgcv::s(dose)", {}, "no package called 'mgcv'"),
        ("y ~ I(dose && y)", {}, "use & for vectors"),
        ("y ~ I(factor(group) + 1)", {}, "not a factor"),
        ("y ~ poly(dose, 2, row = TRUE, 3)", {}, "same length"),
        ("y ~ log()", {}, 'argument "x" is missing'),
        ("y ~ log(dose, base = 2, base = 3)", {}, "given twice"),
        ("y ~ z", {"env": {"z": [1, 2]}}, "(found for 'z'): it has 2 values, against 3 in 'y'"),
        ("y ~ z", {"env": {"z": [1, "n/a", 2]}}, "mixes numbers with text such as 'n/a'"),
        ("y ~ z", {"env": {"z": [[1], [2, 3], 4]}}, "invalid type"),
        ("y ~ z", {"env": {"z": np.zeros((3, 1, 1))}}, "array of 3 dimensions"),
        ("y ~ z", {"env": {"z": np.array([1j, 2, 3])}}, "invalid type (complex128)"),
        ("y ~ z", {"env": {"z": pd.period_range("2020", periods=3)}}, "days since a start"),
        ("y ~ dose", {"weights": 2}, "variable lengths differ (found for 'weights')"),
        ("y ~ dose", {"subset": [True, False]}, "subset has 2 values, but the data have 3 rows"),
        ("y ~ dose", {"subset": [-1]}, "positions from 0 to 2: found -1"),
        ("y ~ dose", {"subset": [3]}, "positions from 0 to 2: found 3"),
        ("y ~ dose", {"subset": "2:4"}, "beyond the 3 rows"),
        ("y ~ dose", {"subset": "c(-1, 2)"}, "mixed with negative subscripts"),
        ("y ~ dose", {"na_action": "drop"}, "na_action should be one of"),
        ("y ~ dose", {"env": [1]}, "env must be a dict"),
        ("y ~ dose", {"data": np.eye(3)}, "data must be a data frame or a dict"),
    ],
)
def test_a_bad_variable_or_argument(text, options, phrase):
    with pytest.raises(StatModError) as caught:
        model_frame(text, **{"data": TABLE} | options)
    assert phrase in str(caught.value)


@pytest.mark.parametrize(
    ("contrasts", "phrase"),
    [
        ("contr.sum", "contrasts must be a dict"),
        ({"group": "sum"}, "unknown contrast 'sum'"),
        ({"group": np.eye(3)}, "wrong number of contrast matrix rows: 3 for 2 levels"),
        ({"dose": "contr.sum"}, "only to factors: 'dose'"),
    ],
)
def test_a_bad_contrast(contrasts, phrase):
    with pytest.raises(StatModError, match=phrase):
        model_matrix("y ~ dose + group", TABLE, contrasts)


@pytest.mark.parametrize(
    ("text", "weights", "ending"),
    [
        ("y ~ log(dose)", None, "'log(dose)', which must be finite: found -inf in row 'plot7'"),
        ("wild ~ y", None, "'wild', which must be finite: found inf in row 'plot8'"),
        (
            "y ~ offset(wild)",
            None,
            "'offset(wild)', which must be finite: found inf in row 'plot8'",
        ),
        (
            "~ cbind(y, wild)",
            None,
            "'cbind(y, wild)', which must be finite: found inf in row 'plot8'",
        ),
        ("y ~ dose", "wild", "'weights', which must be finite: found inf in row 'plot8'"),
    ],
)
def test_inf_is_refused_by_column_and_row(text, weights, ending):
    [frame] = build_frames([text], Scope(TABLE), extras={"weights": weights})
    with pytest.raises(StatModError) as caught:
        build_design(frame)
    assert str(caught.value) == f"NA/NaN/Inf in {ending}"


def test_inf_is_no_matter_where_the_model_does_not_use_it():
    for text, subset in [("y ~ . - wild", None), ("y ~ wild", [0, 2]), ("y ~ I(y * 5e307)", None)]:
        [frame] = build_frames([text], Scope(TABLE), subset=subset)
        assert np.isfinite(build_design(frame).matrix).all()


def test_a_formula_must_be_text():
    with pytest.raises(FormulaError, match="must be text such as 'y ~ x': found int"):
        as_formula(3)
