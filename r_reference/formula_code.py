"""The same use of a formula in R and in Python, for golden and random cases alike.

Each function returns the two texts. Tables are named by code that reads the same in both.
"""

import json

from pystatmod.crosscheck.report import Tolerance
from r_reference.calls import Code

BY_COLUMN = Tolerance(
    rtol=1e-12,
    floor=1.0,
    reason="centred and orthogonal columns hold rounding noise where their true value is zero",
)


# Gives a table d, which has the columns text and minutes, a Date, a POSIXct, and a Date that
# Python holds as pandas parses it, with no unit.
DATES = Code(
    'd$stamp <- d$day <- as.Date(d$text)\nd$time <- as.POSIXct(d$text, "UTC") + 60 * d$minutes\n',
    "d = d.assign(day=pd.to_datetime(d.text).dt.date, stamp=pd.to_datetime(d.text))\n"
    'd["time"] = d.stamp.dt.tz_localize("UTC") + pd.to_timedelta(d.minutes, "min")\n',
)


def design(formula: str, data: str, contrasts: Code | None = None, subset: str = "") -> Code:
    """The model matrix with its attributes."""
    r_data, py_data = data, data
    if subset:
        r_data = f"model.frame({formula}, {data}, subset = {subset})"
        py_data = f"model_frame({formula!r}, {data}, subset={subset!r})"
    r_contrasts, py_contrasts = contrasts or ("NULL", "None")
    return Code(
        f"m <- model.matrix({formula}, {r_data}, {r_contrasts})\n"
        'list(matrix = m, assign = attr(m, "assign"), contrasts = attr(m, "contrasts"))',
        f"m = model_matrix({formula!r}, {py_data}, {py_contrasts})\n"
        'assign = np.array(m.attrs["assign"], dtype=int)\n'
        'dict(matrix=m, assign=assign, contrasts=m.attrs["contrasts"])',
    )


def prediction(formula: str, data: str, newdata: str) -> Code:
    """The model matrix of new data, from what the training data left behind."""
    return Code(
        f"old <- model.frame({formula}, {data})\n"
        "rhs <- delete.response(terms(old))\n"
        f"new <- model.frame(rhs, {newdata}, na.action = na.pass, xlev = .getXlevels(rhs, old))\n"
        "model.matrix(rhs, new)",
        "from pystatmod.formulas.design import design\n"
        "from pystatmod.formulas.frame import frame\n"
        "from pystatmod.formulas.values import scope\n"
        f"[old] = frame.build_frames([{formula!r}], scope.Scope({data}))\n"
        f"new = frame.prediction_frame(old, scope.Scope({newdata}))\n"
        "m = design.build_design(new)\n"
        "pd.DataFrame(m.matrix, new.index, m.column_names)",
    )


def value(expression: str, data: str) -> Code:
    """The value of an expression among a table's columns, without names."""
    return Code(
        f"v <- with({data}, {expression})\n"
        "if (is.matrix(v)) matrix(v, nrow(v)) else if (is.factor(v)) unname(v) else as.vector(v)",
        "from pystatmod.formulas.frame import evaluate\n"
        "from pystatmod.formulas.values import scope\n"
        f"evaluate.evaluate({expression!r}, scope.Scope({data}))",
    )


def expansion(formula: str, data: str = "", keep_order: bool = False) -> Code:
    """The printed terms object, which shows every part of it."""
    return Code(
        f"t <- terms({formula}, data = {data or 'NULL'}, keep.order = {str(keep_order).upper()})\n"
        "print(t)\nNULL",
        f"print(repr(terms({formula!r}, data={data or None}, keep_order={keep_order})))",
    )


def updated(old: str, new: str) -> Code:
    return Code(f"deparse(update({old}, {new}))", f"repr(update({old!r}, {new!r})).split('\\n')")


def deparsed(source: str, cutoff: int = 60) -> Code:
    return Code(
        f"deparse(str2lang({json.dumps(source, ensure_ascii=False)}), {cutoff})",
        "from pystatmod.formulas.syntax.deparse import deparse_lines\n"
        f"deparse_lines({source!r}, {cutoff})",
    )
