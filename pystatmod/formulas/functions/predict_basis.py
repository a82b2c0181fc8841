"""``predict`` of a basis that was made by ``poly``, ``ns`` or ``bs``."""

import copy
from typing import Any

from pystatmod.formulas.functions.bs import bs
from pystatmod.formulas.functions.ns import ns
from pystatmod.formulas.functions.poly import poly
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.input_kinds import MatrixLike
from pystatmod.rbase.values.tables import RTable


def is_basis(value: Any) -> bool:
    return isinstance(value, RTable) and "basis" in value.attrs


def predict_basis(
    object: RTable, newdata: MatrixLike | None = None, *, newx: MatrixLike | None = None
) -> RTable:
    """The same polynomials or splines at new points. R calls those ``newx`` for a spline."""
    if newdata is not None and newx is not None:
        raise StatModError("give the new points once, as newdata or as newx")
    points: Any = newx if newdata is None else newdata
    if points is None:
        return copy.copy(object)
    settings: dict[str, Any] = {str(name): value for name, value in object.attrs.items()}
    kind = settings.pop("basis")
    if kind != "poly":
        return ns(points, **settings) if kind == "ns" else bs(points, **settings)
    if not (settings["raw"] or "coefs" in settings):
        raise StatModError("a poly() made with simple=True cannot predict")
    return poly(points, **settings)
