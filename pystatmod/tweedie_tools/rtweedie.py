"""Tweedie random variates."""

from typing import Literal, overload

from pystatmod.distributions.tails.tweedie_draws import tweedie_draws
from pystatmod.rbase.arguments import as_count
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import quiet_floats
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.memory import require_room
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rng.stream import RRandom, resolve_rng
from pystatmod.tweedie_tools.parameters import chosen_power, mean_and_dispersion


@overload
def rtweedie(  # type: ignore[overload-overlap]
    n: Literal[1],
    xi: float | None = ...,
    mu: VectorLike | None = ...,
    phi: VectorLike | None = ...,
    power: float | None = ...,
    *,
    rng: RRandom | None = ...,
) -> float: ...
@overload
def rtweedie(
    n: int,
    xi: float | None = ...,
    mu: VectorLike | None = ...,
    phi: VectorLike | None = ...,
    power: float | None = ...,
    *,
    rng: RRandom | None = ...,
) -> Vector: ...
@checked(same_rows=("mu", "phi"))
@quiet_floats
def rtweedie(
    n: int,
    xi: float | None = None,
    mu: VectorLike | None = None,
    phi: VectorLike | None = None,
    power: float | None = None,
    *,
    rng: RRandom | None = None,
) -> float | Vector:
    """Tweedie variates from R's stream: ``rtweedie`` of R's tweedie package.

    Parameters
    ----------
    n : int
        The number of draws.
    xi, mu, phi, power
        As for ``dtweedie``.
    rng : RRandom, optional
        The stream to draw from, in place of the one that ``set_seed`` starts.

    Examples
    --------
    >>> rtweedie(3, power=1.5, mu=2, phi=1, rng=RRandom(1)).round(4)
    array([2.5249, 2.4488, 2.2617])
    """
    index = chosen_power(xi, power)
    count = as_count(n, "n", least=1, most=2**31 - 1, rule="n must be a positive integer")
    require_room(6 * count, "n", count)
    mean, dispersion = mean_and_dispersion(mu, phi, count, "the draws")
    draws = tweedie_draws(resolve_rng(rng), mean, dispersion, index)
    return float(draws[0]) if count == 1 else draws
