"""The exact fit of a normal response, for a batch: the steps of ``maximise``, in arrays.

The mean is profiled out, and Newton's method runs on the log dispersions ``eta``. They have a
column for each unit: a row of the data, or a class of rows that share their dispersion.
"""

from typing import NamedTuple, Protocol, Self

import numpy as np

from pystatmod.double_glm.exact.mean_profile import ROUNDING
from pystatmod.rbase.values.arrays import Mask, Matrix, Positions, Vector
from pystatmod.solvers.irls import Settings

# These give the steps and the starts of the single fit, so that iterations are counted alike.
_LARGEST_LOG_STEP = 5.0
_SMALLEST_CURVATURE = 0.1
_NEARLY_SETTLED = 1e-3
_BETTER_MAXIMUM = 1e-6
_TILT = 3.0
_MOST_TILTS = 4
_MOST_ROWS_TO_TILT = 20_000
# A start whose log dispersions span more than this would lose the cross-products' digits.
_WIDEST_TILT = 14.0
_MOST_HALVINGS = 12
_STEP_ROUNDING = 1e-11


class BatchDerivatives(NamedTuple):
    """Minus twice the log-likelihood, and its derivatives by the coefficients on ``z``."""

    objective: Vector
    gradient: Matrix
    hessian: Matrix


class Units(Protocol):
    """The fits. ``z`` is by fit, coefficient and unit, and orthonormal under ``counts``."""

    @property
    def z(self) -> Matrix: ...
    @property
    def counts(self) -> Matrix: ...
    def __getitem__(self, chosen: Positions, /) -> Self: ...
    def derivatives(self, eta: Matrix) -> BatchDerivatives: ...


def each_solved(matrices: Matrix, right: Matrix) -> Matrix:
    """``np.linalg.solve``, with nan for a singular matrix instead of an error for them all."""
    try:
        return np.asarray(np.linalg.solve(matrices, right), dtype=np.float64)
    except np.linalg.LinAlgError:
        if len(matrices) == 1:
            return np.full(right.shape, np.nan)
        halves = (slice(len(matrices) // 2), slice(len(matrices) // 2, None))
        return np.concatenate([each_solved(matrices[half], right[half]) for half in halves])


def each_inverted(matrices: Matrix) -> Matrix:
    return each_solved(matrices, np.broadcast_to(np.eye(matrices.shape[1]), matrices.shape))


def orthonormalised(z: Matrix, counts: Matrix) -> Matrix:
    """A basis of the same span that is orthonormal under ``counts``, and zero where they are."""
    basis = np.where(counts[:, None] > 0, z, 0.0)
    for j in range(basis.shape[1]):
        basis[:, j] -= projected(basis[:, :j], counts * basis[:, j])
        length = np.sqrt(np.vecdot(counts * basis[:, j], basis[:, j]))
        basis[:, j] /= np.where(length > 0, length, 1.0)[:, None]
    return basis


def projected(z: Matrix, sums: Matrix) -> Matrix:
    """The least-squares fit on an orthonormal ``z``, from the response's sum in each unit."""
    return _combined(z, np.vecdot(z, sums[:, None]))


def _combined(z: Matrix, coefficients: Matrix) -> Matrix:
    total = np.zeros((len(z), z.shape[2]))
    for j in range(z.shape[1]):
        total += z[:, j] * coefficients[:, j, None]
    return total


def profile_derivatives(
    units: Units, eta: Matrix, scaled: Matrix, coupling: Matrix, inverse: Matrix
) -> BatchDerivatives:
    """The derivatives under the best mean, without the constant.

    ``scaled`` is each unit's deviance over its dispersion, ``coupling`` the mean's score weighted
    by each row of ``z``, and ``inverse`` that of the mean's information.
    """
    z, counts = units.z, units.counts
    hessian = np.vecdot((z * scaled[:, None])[:, :, None], z[:, None])
    hessian -= 2 * coupling @ inverse @ coupling.mT
    gradient = np.vecdot(z, (counts - scaled)[:, None])
    return BatchDerivatives(scaled.sum(axis=1) + np.vecdot(counts, eta), gradient, hessian)


def _newton_steps(at: BatchDerivatives) -> Matrix:
    is_finite = np.asarray(np.isfinite(at.hessian).all(axis=(1, 2)))[:, None]
    curvatures, axes = np.linalg.eigh(np.where(is_finite[:, None], at.hessian, 0.0))
    is_convex = (curvatures > 0).all(axis=1, keepdims=True)
    used = np.where(is_convex, curvatures, np.maximum(np.abs(curvatures), _SMALLEST_CURVATURE))
    along = np.vecdot(axes.mT, at.gradient[:, None]) / used
    return np.where(is_finite, -np.vecdot(axes, along[:, None]), np.nan)


def _descend(
    units: Units, eta: Matrix, before: Vector, step: Matrix
) -> tuple[Matrix, BatchDerivatives]:
    """The first of 1, 1/2, ... of each step that is no worse. Without one the objective is nan."""
    change = _combined(units.z, step)
    change /= np.maximum(1.0, np.abs(change).max(axis=1, keepdims=True) / _LARGEST_LOG_STEP)
    ceiling = before + ROUNDING * (np.abs(before) + units.counts.sum(axis=1))
    at = units.derivatives(eta + change)
    for _ in range(_MOST_HALVINGS):
        if not len(worse := np.flatnonzero(~(at.objective <= ceiling))):
            break
        change[worse] /= 2
        shorter = units[worse].derivatives(eta[worse] + change[worse])
        for whole, part in zip(at, shorter, strict=True):
            whole[worse] = part
    at.objective[~(at.objective <= ceiling)] = np.nan
    return eta + change, at


class Maxima(NamedTuple):
    """Where each fit ended. One that is not ``found`` is left for dglm to fit alone."""

    eta: Matrix
    objective: Vector
    iterations: Positions
    found: Mask


def _iterate(units: Units, eta: Matrix, epsilon: float, maxit: int) -> Maxima:
    count = len(eta)
    ends = Maxima(eta.copy(), np.zeros(count), np.zeros(count, np.intp), np.zeros(count, bool))
    members, at, last_size = np.arange(count), units.derivatives(eta), np.full(count, np.inf)
    for iteration in range(maxit + 1):
        step = _newton_steps(at)
        size = np.sqrt(np.abs(np.vecdot(at.gradient, step)))
        size[~np.isfinite(at.objective)] = np.nan
        settled = size < epsilon - _STEP_ROUNDING
        done = members[settled]
        ends.eta[done], ends.objective[done] = eta[settled], at.objective[settled]
        ends.iterations[done], ends.found[done] = iteration, True
        is_stalled = (last_size <= size) & (size < _NEARLY_SETTLED)
        if not len(going := np.flatnonzero((size > epsilon + _STEP_ROUNDING) & ~is_stalled)):
            break
        units = units if len(going) == len(members) else units[going]
        members, last_size = members[going], size[going]
        eta, at = _descend(units, eta[going], at.objective[going], step[going])
    return ends


def _tilts(units: Units, columns: Matrix) -> list[Matrix]:
    """Changes of ``eta`` along each column of the design, for the fits that are small enough."""
    counts, tilts = units.counts, list[Matrix]()
    rows = counts.sum(axis=1, keepdims=True)
    for column in columns if rows.min() <= _MOST_ROWS_TO_TILT else ():
        if len(tilts) == _MOST_TILTS or np.nanmin(column) == np.nanmax(column):
            continue
        centred = np.where(counts > 0, column, 0.0)
        centred -= np.vecdot(counts, centred)[:, None] / rows
        spread = np.sqrt(np.vecdot(counts, centred * centred)[:, None] / rows)
        scale = np.where((spread > 0) & (rows <= _MOST_ROWS_TO_TILT), _TILT / spread, 0.0)
        tilt = projected(units.z, counts * centred * scale)
        tilts.append(tilt / np.maximum(1.0, np.ptp(tilt, axis=1, keepdims=True) / _WIDEST_TILT))
    return tilts


def maximise_batch(units: Units, start: Matrix, columns: Matrix, settings: Settings) -> Maxima:
    """The maximum nearest ``start``, where tilting it along each of ``columns`` finds no better."""
    best = _iterate(units, start, settings.epsilon, settings.maxit)
    for tilt in _tilts(units, columns):
        for sign in (-1, 1):
            # Only the objective is wanted, and its error is the square of the last step.
            other = _iterate(units, start + sign * tilt, _NEARLY_SETTLED, settings.maxit)
            best.found[~other.found | (other.objective < best.objective - _BETTER_MAXIMUM)] = False
    return best
