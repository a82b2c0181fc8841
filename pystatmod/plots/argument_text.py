"""How the user wrote the arguments of a call, which R puts on the axes."""

import ast
import inspect
import linecache
from types import FrameType
from typing import Any

import pandas as pd

from pystatmod.formulas.syntax.spelling import variable_name
from pystatmod.rbase.caller import user_frame

_LONGEST_LABEL = 60
_PARAMETERS = ("x", "y")


def _running_call(frame: FrameType) -> ast.Call | None:
    """The call of ``plot`` that this frame is making, if its source can be had."""
    span = inspect.getframeinfo(frame, context=0).positions
    if span is None or span.lineno is None or span.col_offset is None:
        return None
    source = linecache.getlines(frame.f_code.co_filename, frame.f_globals)
    lines = [line.encode() for line in source[span.lineno - 1 : span.end_lineno]]
    try:
        lines[-1] = lines[-1][: span.end_col_offset]
        call = ast.parse(b"".join(lines)[span.col_offset :].decode(), mode="eval").body
    except (IndexError, SyntaxError, ValueError):
        return None
    is_plot = isinstance(call, ast.Call) and ast.unparse(call.func).split(".")[-1] == "plot"
    return call if isinstance(call, ast.Call) and is_plot else None


def _written(parameter: str) -> ast.expr | None:
    call = _running_call(user_frame()[0])
    if call is None or any(isinstance(argument, ast.Starred) for argument in call.args):
        return None
    given = dict(zip(_PARAMETERS, call.args, strict=False))
    return (given | {keyword.arg: keyword.value for keyword in call.keywords}).get(parameter)


def axis_label(value: Any, parameter: str) -> str:
    """The expression that was given as ``x`` or ``y``. A table's column goes by its own name."""
    written = _written(parameter)
    column = value.name if isinstance(value, pd.Series) else None
    if written is None:
        return variable_name(value) or (parameter if column is None else str(column))
    match written:
        case ast.Attribute(value=ast.Name()) | ast.Subscript(value=ast.Name()) if (
            column is not None
        ):
            return str(column)
    text = ast.unparse(written)
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 4]} ..."
