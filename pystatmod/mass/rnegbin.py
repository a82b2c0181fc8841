"""Negative binomial variates, as MASS draws them."""

import numpy as np

from pystatmod.rbase.arguments import as_vector, recycle
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rng.filling import Counts, draw_count
from pystatmod.rng.stream import RRandom, resolve_rng


@checked(same_rows=("n", "mu", "theta"))
@quiet_floats
def rnegbin(
    n: VectorLike,
    mu: VectorLike | None = None,
    theta: VectorLike | None = None,
    *,
    rng: RRandom | None = None,
) -> Counts:
    """Counts with mean ``mu`` and variance ``mu + mu**2 / theta``. MASS: ``rnegbin``.

    All the gamma variates are drawn before the Poisson ones, so a seed gives other counts than it
    does in ``rnbinom``.

    Parameters
    ----------
    n : int or array_like
        The number of draws, or a vector whose length gives it.
    mu : array_like, optional
        The means, which are ``n`` itself by default: ``rnegbin(fitted(fit), theta=4.5)``.
    theta : array_like
        The shape.
    rng : RRandom, optional
        The stream to draw from, in place of the one that ``set_seed`` starts.

    Examples
    --------
    >>> rnegbin(5, mu=10, theta=2, rng=RRandom(1)).shape
    (5,)
    """
    if theta is None:
        raise StatModError("'theta' must be specified")
    stream, count = resolve_rng(rng), draw_count(n)
    means, shapes = as_vector(n if mu is None else mu, "mu"), as_vector(theta, "theta")
    multipliers = np.atleast_1d(stream.rgamma(count, shapes))
    scaled = np.multiply(*recycle(means, multipliers, warn_uneven=True))
    return stream.rpois(count, np.divide(*recycle(scaled, shapes, warn_uneven=True)))
