"""The inverse Gaussian distribution.

Its variance is ``dispersion * mean**3``. Both parameters may be infinite, and for the density
and distribution function zero. Missing or negative ones give nan. Arguments are recycled, and
the result has the shape and labels of the first.
"""

from collections.abc import Callable
from typing import Literal, cast, overload

import numpy as np

from pystatmod.distributions.elementwise import Labelled
from pystatmod.distributions.tails.invgauss import direct_tail, locate, log_density
from pystatmod.rbase.arguments import as_number, as_vector, recycle, shaped_like
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import ConvergenceWarning, quiet_floats, warn
from pystatmod.rbase.input_kinds import Numbers, VectorLike
from pystatmod.rbase.values.arrays import Mask, Vector
from pystatmod.rng.filling import as_draws, draw_count
from pystatmod.rng.samplers.inverse_gaussian import inverse_gaussians
from pystatmod.rng.stream import RRandom, resolve_rng
from pystatmod.statmod.invgauss.quantiles import newton_from_mode, quantiles

# Temporary arrays of this length stay in the processor's cache.
_BLOCK = 16_384
_DEFAULT_MAXIT, _DEFAULT_TOL = 200, 1e-14


def _parameters(
    mean: VectorLike, shape: VectorLike | None, dispersion: VectorLike
) -> tuple[Vector, Vector]:
    phi = as_vector(dispersion, "dispersion") if shape is None else 1 / as_vector(shape, "shape")
    return as_vector(mean, "mean"), phi


def _is_regular(x: Vector, mu: Vector, phi: Vector) -> Mask:
    return (x > 0) & (x < np.inf) & (mu > 0) & (phi > 0) & (phi < np.inf)


def _evaluate(
    regular: Callable[[Vector, Vector, Vector], Vector],
    limit: Callable[[Vector, Vector, Vector], Vector],
    is_regular: Callable[[Vector, Vector, Vector], Mask],
    arguments: list[Vector],
) -> Vector:
    """Apply ``regular`` where it holds and ``limit`` elsewhere, a block at a time."""
    values = np.empty(len(arguments[0]))
    for start in range(0, len(values), _BLOCK):
        out = values[start : start + _BLOCK]
        block = [argument[start : start + _BLOCK] for argument in arguments]
        usual = is_regular(*block)
        if usual.all():
            out[:] = regular(*block)
        else:
            out[usual] = regular(*(argument[usual] for argument in block))
            out[~usual] = limit(*(argument[~usual] for argument in block))
    return values


def _by_side(x: Vector, mu: Vector, phi: Vector, below: float, atom: float, above: float) -> Vector:
    """A value for where ``x`` lies: below, on or above all of the distribution's mass."""
    at_zero = (mu == 0) | (phi == np.inf)
    place = np.where(at_zero, 0.0, mu)
    outcomes = [
        (np.isnan(x), np.nan),
        (x < 0, below),
        (x == np.inf, above),
        (~(at_zero | ((mu > 0) & (phi >= 0))), np.nan),
        (x < place, below),
        (x == place, atom),
    ]
    return np.select([when for when, _ in outcomes], [value for _, value in outcomes], above)


def _limit_log_density(x: Vector, mu: Vector, phi: Vector) -> Vector:
    return _by_side(x, mu, phi, -np.inf, np.inf, -np.inf)


@overload
def dinvgauss(
    x: float, mean: float = ..., shape: float | None = ..., dispersion: float = ..., log: bool = ...
) -> float: ...
@overload
def dinvgauss(
    x: Labelled,
    mean: VectorLike = ...,
    shape: VectorLike | None = ...,
    dispersion: VectorLike = ...,
    log: bool = ...,
) -> Labelled: ...
@overload
def dinvgauss(
    x: VectorLike,
    mean: VectorLike = ...,
    shape: VectorLike | None = ...,
    dispersion: VectorLike = ...,
    log: bool = ...,
) -> Vector: ...
@checked(same_rows=("x", "mean", "shape", "dispersion"))
@quiet_floats
def dinvgauss(
    x: VectorLike,
    mean: VectorLike = 1,
    shape: VectorLike | None = None,
    dispersion: VectorLike = 1,
    log: bool = False,
) -> Numbers:
    """Density of the inverse Gaussian distribution: statmod's ``dinvgauss``.

    Parameters
    ----------
    x : array_like
        The values. The result has their shape and labels.
    mean, dispersion : array_like
        From 0 to infinity; others give nan. The variance is ``dispersion * mean**3``.
    shape : array_like, optional
        ``1 / dispersion``, which it overrides.
    log : bool
        Whether to return the log density.

    Examples
    --------
    >>> dinvgauss([0.5, 1, 2], mean=1.5, dispersion=0.7)
    array([0.71476538, 0.44044657, 0.16202504])
    """
    arguments = recycle(as_vector(x, "x"), *_parameters(mean, shape, dispersion))
    logs = _evaluate(log_density, _limit_log_density, _is_regular, arguments)
    return cast(Numbers, shaped_like(logs if log else np.exp(logs, out=logs), x))


@overload
def pinvgauss(
    q: float,
    mean: float = ...,
    shape: float | None = ...,
    dispersion: float = ...,
    lower_tail: bool = ...,
    log_p: bool = ...,
) -> float: ...
@overload
def pinvgauss(
    q: Labelled,
    mean: VectorLike = ...,
    shape: VectorLike | None = ...,
    dispersion: VectorLike = ...,
    lower_tail: bool = ...,
    log_p: bool = ...,
) -> Labelled: ...
@overload
def pinvgauss(
    q: VectorLike,
    mean: VectorLike = ...,
    shape: VectorLike | None = ...,
    dispersion: VectorLike = ...,
    lower_tail: bool = ...,
    log_p: bool = ...,
) -> Vector: ...
@checked(same_rows=("q", "mean", "shape", "dispersion"))
@quiet_floats
def pinvgauss(
    q: VectorLike,
    mean: VectorLike = 1,
    shape: VectorLike | None = None,
    dispersion: VectorLike = 1,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Numbers:
    """Distribution function of the inverse Gaussian: statmod's ``pinvgauss``.

    Both tails keep nearly full precision, however small they are.

    Parameters
    ----------
    q : array_like
        The values. The result has their shape and labels.
    mean, shape, dispersion : array_like
        As for ``dinvgauss``. Where all the mass lies on ``q``, both tails are 1.
    lower_tail : bool
        Whether to return P(X <= q), rather than P(X > q).
    log_p : bool
        Whether to return the log probability.

    Examples
    --------
    >>> pinvgauss([0.5, 1, 2], mean=1.5, dispersion=0.7)
    array([0.2112248 , 0.50090252, 0.77418496])
    """
    upper = not lower_tail

    def regular(x: Vector, mu: Vector, phi: Vector) -> Vector:
        tail = direct_tail(locate(x, mu, phi))
        return tail.log_probability(upper) if log_p else tail.probability(upper)

    def limit(x: Vector, mu: Vector, phi: Vector) -> Vector:
        values = _by_side(x, mu, phi, float(upper), 1.0, float(not upper))
        return np.log(values) if log_p else values

    parameters = _parameters(mean, shape, dispersion)
    # Of the four functions, R gives these warnings only in this one.
    recycle(*parameters, warn_uneven=True)
    if any((parameter < 0).any() for parameter in parameters):
        warn("NaNs produced: mean and dispersion must not be negative")
    arguments = recycle(as_vector(q, "q"), *parameters)
    return cast(Numbers, shaped_like(_evaluate(regular, limit, _is_regular, arguments), q))


def _has_inner_quantile(logs: Vector, mu: Vector, phi: Vector) -> Mask:
    return _is_regular(-logs, mu, phi)


def _step_from_mode(
    exact: Vector, arguments: list[Vector], upper: bool, maxit: float, tol: float, trace: bool
) -> None:
    """Run R's iteration, and put its iterates in ``exact`` where the user cut it short."""
    logs, mu, phi = arguments
    squared_cv = mu * phi
    where = np.flatnonzero(_has_inner_quantile(*arguments) & (mu < np.inf) & (squared_cv >= 1e-8))
    x, moving = newton_from_mode(logs[where], upper, squared_cv[where], maxit, tol, trace)
    x *= mu[where]
    taken = (np.abs(x / exact[where] - 1) <= tol) & (tol > _DEFAULT_TOL)
    if maxit < _DEFAULT_MAXIT and moving.any():
        warn(f"max iterations exceeded: raise maxit from {maxit:g}", ConvergenceWarning)
        taken |= moving
    exact[where[taken]] = x[taken]


@overload
def qinvgauss(
    p: float,
    mean: float = ...,
    shape: float | None = ...,
    dispersion: float = ...,
    lower_tail: bool = ...,
    log_p: bool = ...,
    maxit: int = ...,
    tol: float = ...,
    trace: bool = ...,
) -> float: ...
@overload
def qinvgauss(
    p: Labelled,
    mean: VectorLike = ...,
    shape: VectorLike | None = ...,
    dispersion: VectorLike = ...,
    lower_tail: bool = ...,
    log_p: bool = ...,
    maxit: int = ...,
    tol: float = ...,
    trace: bool = ...,
) -> Labelled: ...
@overload
def qinvgauss(
    p: VectorLike,
    mean: VectorLike = ...,
    shape: VectorLike | None = ...,
    dispersion: VectorLike = ...,
    lower_tail: bool = ...,
    log_p: bool = ...,
    maxit: int = ...,
    tol: float = ...,
    trace: bool = ...,
) -> Vector: ...
@checked(same_rows=("p", "mean", "shape", "dispersion"))
@quiet_floats
def qinvgauss(
    p: VectorLike,
    mean: VectorLike = 1,
    shape: VectorLike | None = None,
    dispersion: VectorLike = 1,
    lower_tail: bool = True,
    log_p: bool = False,
    maxit: int = _DEFAULT_MAXIT,
    tol: float = _DEFAULT_TOL,
    trace: bool = False,
) -> Numbers:
    """Quantiles of the inverse Gaussian: statmod's ``qinvgauss``.

    They keep nearly full precision in both tails, for any parameters.

    Parameters
    ----------
    p : array_like
        The probabilities. The result has their shape and labels.
    mean, shape, dispersion : array_like
        As for ``dinvgauss``, except that a zero gives nan.
    lower_tail, log_p : bool
        As for ``pinvgauss``.
    maxit, tol : int, float
        Limits on Newton's iteration from the mode (Giner and Smyth, 2016). A lower ``maxit`` or
        a looser ``tol`` gives R's rougher answer. Otherwise a quicker method gives the exact one.
    trace : bool
        Whether to print the steps of Newton's iteration.

    Examples
    --------
    >>> round(qinvgauss(1e-20, mean=1.5, dispersion=0.7, lower_tail=False), 4)
    126.3493
    """
    upper = not lower_tail
    most_steps, tolerance = as_number(maxit, "maxit"), as_number(tol, "tol")

    def regular(logs: Vector, mu: Vector, phi: Vector) -> Vector:
        return quantiles(logs, upper, mu, phi)

    def limit(logs: Vector, mu: Vector, phi: Vector) -> Vector:
        at_top = logs == (-np.inf if upper else 0.0)
        return np.where((logs <= 0) & (mu > 0) & (phi > 0), np.where(at_top, np.inf, 0.0), np.nan)

    given = as_vector(p, "p")
    arguments = recycle(given if log_p else np.log(given), *_parameters(mean, shape, dispersion))
    values = _evaluate(regular, limit, _has_inner_quantile, arguments)
    if len(values) and (trace or most_steps < _DEFAULT_MAXIT or tolerance > _DEFAULT_TOL):
        _step_from_mode(values, arguments, upper, most_steps, tolerance, trace)
    return cast(Numbers, shaped_like(values, p))


@overload
def rinvgauss(
    n: Literal[1],
    mean: VectorLike = ...,
    shape: VectorLike | None = ...,
    dispersion: VectorLike = ...,
    *,
    rng: RRandom | None = ...,
) -> float: ...
@overload
def rinvgauss(
    n: VectorLike,
    mean: VectorLike = ...,
    shape: VectorLike | None = ...,
    dispersion: VectorLike = ...,
    *,
    rng: RRandom | None = ...,
) -> Vector: ...
@checked(same_rows=("mean", "shape", "dispersion"))
@quiet_floats
def rinvgauss(
    n: VectorLike,
    mean: VectorLike = 1,
    shape: VectorLike | None = None,
    dispersion: VectorLike = 1,
    *,
    rng: RRandom | None = None,
) -> float | Vector:
    """Inverse Gaussian variates: statmod's ``rinvgauss``.

    The method is that of Michael, Schucany and Haas (1976).

    Parameters
    ----------
    n : int or array_like
        The number of draws, or a vector whose length gives it.
    mean, shape, dispersion : array_like
        As for ``dinvgauss``, except that a zero gives nan.
    rng : RRandom, optional
        The stream to draw from, in place of the one that ``set_seed`` starts.

    Examples
    --------
    >>> rinvgauss(3, dispersion=0.5, rng=RRandom(1))
    array([1.55181582, 1.13856008, 0.5584423 ])
    """
    count, twister = draw_count(n), resolve_rng(rng).twister
    mu, phi = _parameters(mean, shape, dispersion)
    if not (len(mu) and len(phi)):
        return np.empty(0)
    return as_draws(inverse_gaussians(twister, count, mu, phi))
