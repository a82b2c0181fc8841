"""Reading the arguments of ``s()``, ``te()`` and ``ti()`` in a formula."""

import itertools
from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np

from pystatmod.formulas.frame.evaluate import evaluate
from pystatmod.formulas.syntax.deparse import column_label
from pystatmod.formulas.syntax.tree import Apply, Constant, Name, Node, Operation
from pystatmod.formulas.terms.algebra import MODEL_OPERATORS
from pystatmod.formulas.values.scope import Scope
from pystatmod.mgcv.smooths.basis import BasisSpec
from pystatmod.mgcv.smooths.smooth import SmoothSpec
from pystatmod.mgcv.smooths.tensor import TensorSpec
from pystatmod.rbase.conditions import warn

T = TypeVar("T")

_SHARED = ("k", "bs", "m", "by", "fx", "xt", "sp")
_ARGUMENTS = {"s": (*_SHARED, "id"), "te": (*_SHARED, "d", "np"), "ti": (*_SHARED, "d", "np", "mc")}
_EXTRAS = ("bs", "max.knots", "seed")
_MARGIN_K = 5


def is_smooth(node: Node) -> bool:
    """Whether a variable of a formula is a smooth. ``t2`` is one, though not a supported one."""
    return isinstance(node, Apply) and node.function in (*_ARGUMENTS, "t2")


class SmoothCall:
    """The variables and arguments of one call. Arguments are evaluated as they are read."""

    def __init__(self, node: Node, scope: Scope) -> None:
        if not isinstance(node, Apply) or node.function not in _ARGUMENTS:
            raise node.error("this smooth is not supported: use s(), te() or ti()")
        self._node, self._scope, self._function = node, scope, node.function
        self._covariates = [value for name, value in node.arguments if value and name is None]
        self._arguments = {
            name: value
            for name, value in node.arguments
            if name and value and value not in (Constant("NA"), Constant("NULL"))
        }
        self._names = tuple(map(column_label, self._covariates))
        self._check()

    @property
    def variables(self) -> list[Node]:
        """Everything that needs a value in each row, ``by`` included."""
        return self._covariates + [node for name, node in self._arguments.items() if name == "by"]

    @property
    def id(self) -> str | None:
        [value] = self._recycled("id", self._values("id", "iufOU"), 1, None)
        return None if value is None else f"{value:g}" if isinstance(value, float) else str(value)

    def _check(self) -> None:
        known = _ARGUMENTS[self._function]
        for name, value in self._arguments.items():
            if name not in known:
                raise value.error(
                    f"the argument {name} of {self._function}() is not supported: "
                    f"it takes {', '.join(known)}"
                )
        if not self._covariates:
            raise self._node.error("a smooth needs at least one variable")
        if len(set(self._names)) < len(self._names):
            raise self._node.error("Repeated variables as arguments of a smooth are not permitted")
        for node in self.variables:
            if isinstance(node, Operation) and node.operators[0] in MODEL_OPERATORS:
                raise node.error("inside a smooth, write arithmetic within I()")
            if not isinstance(node, Name | Apply | Operation):
                raise node.error("a variable is needed here; name other arguments, as in k=5")

    def spec(self, suffix: str) -> SmoothSpec:
        """What the call asks for. ``suffix`` marks the smooths of the second formula."""
        label = f"{self._function}{suffix}({','.join(self._names)})"
        by = column_label(self._arguments["by"]) if "by" in self._arguments else None
        sp = tuple(map(float, self._values("sp", "iuf"))) or None
        if self._function != "s":
            return SmoothSpec(label, self._tensor(), by, sp=sp)
        [k] = self._recycled("k", self._integers("k"), 1, None)
        [bs] = self._recycled("bs", self._values("bs", "OU"), 1, "tp")
        [fixed] = self._recycled("fx", self._values("fx", "biuf"), 1, False)
        if self.id is not None and bs != "sz":
            raise self._arguments["id"].error(
                'the argument id of s() is supported only for bs="sz". For one smoothing '
                'parameter across the levels of a factor, use s(x, g, bs="fs", xt="cr")'
            )
        orders = tuple(self._integers("m")) or (None,)
        shape = BasisSpec(self._names, bs, k, orders, self._extras(), self.id is not None)
        if bs == "ad" and len(self._names) == 2:
            # mgcv builds on a tensor product, and keeps its label in either formula.
            label = f"te({','.join(self._names)})"
        return SmoothSpec(label, shape, by, bool(fixed), sp)

    def _tensor(self) -> TensorSpec:
        widths = [width or 0 for width in self._integers("d")] or [1] * len(self._names)
        if sum(widths) != len(self._names) or not all(widths):
            raise self._arguments["d"].error(f"d must split the {len(self._names)} variables")
        count = len(widths)
        sizes = self._recycled("k", self._integers("k"), count, None)
        if any(k is not None and k < 3 for k in sizes):
            warn("one or more supplied k too small - reset to default")
            sizes = [None] * count
        bases = self._recycled("bs", self._values("bs", "OU"), count, "cr")
        orders = self._recycled("m", self._margin_orders(), count, (None,))
        ends = itertools.accumulate(widths)
        margins = tuple(
            BasisSpec(
                self._names[end - width : end],
                "tp" if width > 1 and bs in ("cr", "cs", "ps", "cp") else bs,
                _MARGIN_K**width if None in sizes else k,
                m,
                self._extras(),
            )
            for end, width, bs, k, m in zip(ends, widths, bases, sizes, orders, strict=True)
        )
        fixed, centred, by_values = (
            tuple(map(bool, self._recycled(name, self._values(name, "biuf"), length, default)))
            for name, length, default in [
                ("fx", count, False),
                ("mc", count, True),
                ("np", 1, True),
            ]
        )
        return TensorSpec(margins, fixed, centred if self._function == "ti" else None, by_values[0])

    def _margin_orders(self) -> list[tuple[int | None, ...]]:
        node = self._arguments.get("m")
        if isinstance(node, Apply) and node.function == "list":
            return [tuple(self._integers("m", part)) for _, part in node.arguments if part]
        return [(order,) for order in self._integers("m")]

    def _extras(self) -> dict[str, int | str]:
        node = self._arguments.get("xt")
        if node is None:
            return {}
        is_list = isinstance(node, Apply) and node.function == "list"
        extras: dict[str, int | str] = {}
        for name, value in (
            node.arguments if isinstance(node, Apply) and is_list else [("bs", node)]
        ):
            if name not in _EXTRAS or value is None:
                raise node.error(f"xt supports only {', '.join(_EXTRAS)}")
            found = self._values("xt", "OU" if name == "bs" else "iuf", value)
            if len(found) != 1 or found[0] != found[0]:
                raise value.error(f"{name} in xt must be a single value")
            extras[name] = found[0]
        return extras

    def _values(self, name: str, kinds: str, node: Node | None = None) -> list[Any]:
        node = node or self._arguments.get(name)
        value = None if node is None else evaluate(node, self._scope)
        if node is None or value is None:
            return []
        array = np.ravel(value)
        if array.dtype.kind not in kinds or (array.dtype.kind == "f" and np.isinf(array).any()):
            raise node.error(f"{name} must be {'text' if 'U' in kinds else 'finite and numeric'}")
        return list(array.tolist())

    def _integers(self, name: str, node: Node | None = None) -> list[int | None]:
        """Whole numbers, with None for NA or a negative one, which both ask for the default."""
        values = self._values(name, "iuf", node)
        if any(value % 1 > 0 for value in values):
            warn(f"argument {name} of {self._function}() should be integer and has been rounded")
        return [round(value) if value >= 0 else None for value in values]

    def _recycled(self, name: str, values: Sequence[T], count: int, default: T) -> list[T]:
        if len(values) not in (0, 1, count):
            wanted = "one value" if count == 1 else f"1 or {count} values"
            raise self._arguments[name].error(f"{name} must have {wanted}: found {len(values)}")
        return list(values) if len(values) == count else [values[0] if values else default] * count
