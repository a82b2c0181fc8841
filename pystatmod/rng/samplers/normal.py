"""Normal variates by inversion, with Wichura's quantile function (AS 241, 1988)."""

import math
from typing import TypeAlias, TypeVar

import numpy as np
from scipy.special import xlogy

from pystatmod.rbase.values.arrays import Vector
from pystatmod.rng.compiling import compilable, compiled_if_worthwhile
from pystatmod.rng.twister import Source, Twister, uniform

Real = TypeVar("Real", float, Vector)
Octet: TypeAlias = tuple[float, float, float, float, float, float, float, float]

# One uniform is too coarse for the tails: it picks one of this many cells, and a second
# gives the place within the cell.
_CELLS = 2.0**27
_BLOCK = 16_384

# Numerator and denominator of each rational approximation, highest power first.
# fmt: off
_CENTRE = (
    (2509.0809287301226727, 33430.575583588128105, 67265.770927008700853, 45921.953931549871457,
     13731.693765509461125, 1971.5909503065514427, 133.14166789178437745, 3.387132872796366608),
    (5226.495278852854561, 28729.085735721942674, 39307.89580009271061, 21213.794301586595867,
     5394.1960214247511077, 687.1870074920579083, 42.313330701600911252, 1.0),
)
_NEAR_TAIL = (
    (7.7454501427834140764e-4, 0.0227238449892691845833, 0.24178072517745061177,
     1.27045825245236838258, 3.64784832476320460504, 5.7694972214606914055,
     4.6303378461565452959, 1.42343711074968357734),
    (1.05075007164441684324e-9, 5.475938084995344946e-4, 0.0151986665636164571966,
     0.14810397642748007459, 0.68976733498510000455, 1.6763848301838038494,
     2.05319162663775882187, 1.0),
)
_FAR_TAIL = (
    (2.01033439929228813265e-7, 2.71155556874348757815e-5, 0.0012426609473880784386,
     0.026532189526576123093, 0.29656057182850489123, 1.7848265399172913358,
     5.4637849111641143699, 6.6579046435011037772),
    (2.04426310338993978564e-15, 1.4215117583164458887e-7, 1.8463183175100546818e-5,
     7.868691311456132591e-4, 0.0148753612908506148525, 0.13692988092273580531,
     0.59983220655588793769, 1.0),
)
# fmt: on


@compilable
def degree_7_polynomial(coefficients: Octet, x: Real) -> Real:
    """A polynomial of degree 7 by Horner's rule, highest power first."""
    c7, c6, c5, c4, c3, c2, c1, c0 = coefficients
    total = c7 * x
    for coefficient in (c6, c5, c4, c3, c2, c1):
        total += coefficient
        total *= x
    return total + c0


@compilable
def _rational(approximation: tuple[Octet, Octet], x: Real) -> Real:
    return degree_7_polynomial(approximation[0], x) / degree_7_polynomial(approximation[1], x)


@compilable
def _central_quantile(offset: Real) -> Real:
    x = 0.180625 - offset * offset
    return offset * degree_7_polynomial(_CENTRE[0], x) / degree_7_polynomial(_CENTRE[1], x)


@compilable
def fine_uniform(source: Source) -> float:
    """The probability behind one normal variate, from two uniforms."""
    cell = int(_CELLS * uniform(source))
    return (cell + uniform(source)) / _CELLS


@compilable
def normal_quantile(p: float) -> float:
    """Samplers branch on ``p`` before they call this: the processor then need not wait for it."""
    offset = p - 0.5
    if abs(offset) <= 0.425:
        return _central_quantile(offset)
    depth = math.sqrt(-math.log(min(p, 1.0 - p)))
    if depth <= 5.0:
        return math.copysign(_rational(_NEAR_TAIL, depth - 1.6), offset)
    return math.copysign(_rational(_FAR_TAIL, depth - 5.0), offset)


def normal_quantiles(p: Vector) -> Vector:
    """The quantiles that ``normal_quantile`` computes one by one, to the last bit."""
    offset = p - 0.5
    quantiles = _central_quantile(offset)
    outer = np.flatnonzero(np.abs(offset) > 0.425)
    # xlogy calls the C library's log, as R does; NumPy's own may differ in the last bit.
    depth = np.sqrt(xlogy(-1.0, np.minimum(p[outer], 1.0 - p[outer])))
    size = _rational(_NEAR_TAIL, depth - 1.6)
    if (far := depth > 5.0).any():
        size[far] = _rational(_FAR_TAIL, depth[far] - 5.0)
    quantiles[outer] = np.copysign(size, offset[outer])
    return quantiles


def _fill_one_by_one(source: Source, out: Vector) -> None:
    for i in range(len(out)):
        out[i] = normal_quantile(fine_uniform(source))


def standard_normals(twister: Twister, count: int) -> Vector:
    """The next ``count`` standard normal variates."""
    # NumPy is nearly as quick as compiled code, so only repeated large draws pay for compiling.
    fill = _fill_one_by_one if count < 24 else compiled_if_worthwhile(_fill_one_by_one, count / 10)
    values = np.empty(count)
    for start in range(0, count, _BLOCK):
        block = values[start : start + _BLOCK]
        if fill:
            fill(twister.source, block)
        else:
            pairs = twister.uniforms(2 * len(block))
            block[:] = normal_quantiles((np.floor(_CELLS * pairs[::2]) + pairs[1::2]) / _CELLS)
    return values
