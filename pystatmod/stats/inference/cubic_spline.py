"""The interpolating cubic spline of Forsythe, Malcolm and Moler, which is R's default."""

import numpy as np

from pystatmod.rbase.values.arrays import Vector


def _third_derivative(x: Vector, y: Vector) -> float:
    """That of the cubic through four points, or 0 through fewer."""
    if len(x) < 4:
        return 0.0
    for order in (1, 2, 3):
        y = (y[1:] - y[:-1]) / (x[order:] - x[:-order])
    return float(6 * y[0])


def _curvatures(x: Vector, y: Vector) -> Vector:
    """The second derivatives at the knots.

    Slopes are continuous, and each end piece has the third derivative of the nearest four points.
    """
    count = len(x)
    if count < 3:
        return np.zeros(count)
    widths = x[1:] - x[:-1]
    slopes = (y[1:] - y[:-1]) / widths
    system, target = np.zeros((count, count)), np.empty(count)
    inner = np.arange(1, count - 1)
    system[inner, inner - 1], system[inner, inner + 1] = widths[:-1], widths[1:]
    system[inner, inner] = 2 * (widths[:-1] + widths[1:])
    target[inner] = 6 * (slopes[1:] - slopes[:-1])
    system[0, :2], system[-1, -2:] = (-widths[0], widths[0]), (-widths[-1], widths[-1])
    target[0] = widths[0] ** 2 * _third_derivative(x[:4], y[:4])
    target[-1] = widths[-1] ** 2 * _third_derivative(x[-4:], y[-4:])
    return np.asarray(np.linalg.solve(system, target), dtype=np.float64)


def spline_through(x: Vector, y: Vector, at: Vector) -> Vector:
    """The spline through a few points, ``x`` increasing, evaluated ``at`` values in their range."""
    curvatures = _curvatures(x, y)
    left = np.clip(np.searchsorted(x, at, side="right") - 1, 0, len(x) - 2)
    width = x[left + 1] - x[left]
    ahead = (at - x[left]) / width
    behind = 1 - ahead
    bend = (1 + behind) * curvatures[left] + (1 + ahead) * curvatures[left + 1]
    return np.asarray(behind * y[left] + ahead * y[left + 1] - width**2 * ahead * behind * bend / 6)
