"""A stream of random numbers equal to R's, and the one that the package shares."""

import copy
import functools
import os
from collections.abc import Callable
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pystatmod.rbase.arguments import as_number, as_vector, match_arg
from pystatmod.rbase.checking import check_same_rows, checked
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.memory import require_room
from pystatmod.rbase.storage.pickling import Stored
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rng import population
from pystatmod.rng.filling import (
    Counts,
    Draws,
    as_counts,
    as_draws,
    draw_count,
    draw_each,
    draw_scaled,
    spread,
)
from pystatmod.rng.samplers import binomial, continuous, equal_chances, poisson, unequal_chances
from pystatmod.rng.samplers.normal import standard_normals
from pystatmod.rng.twister import Twister

_KIND, _NORMAL_KIND = "Mersenne-Twister", "Inversion"


def _as_seed(seed: float | None) -> int | None:
    if seed is None:
        return None
    number = as_number(seed, "seed")
    if not abs(number) < 2**31:
        raise StatModError(f"seed must be a valid integer, below 2^31 in size: found {seed}")
    return int(number)


def _parameter(value: VectorLike, name: str, count: int) -> Vector:
    """A parameter that broadcasts against ``count`` draws."""
    vector = as_vector(value, name)
    return vector if len(vector) == 1 else spread(count, vector)


class RRandom(Stored):
    """A stream of random numbers of its own, equal to R's after ``set.seed(seed)``.

    Pass it as ``rng=`` to any function that draws, or call its methods, which take the
    arguments of the functions of the same names. It can be pickled, copied and shared by
    threads: each call takes one unbroken stretch of the stream.

    Parameters
    ----------
    seed : int, optional
        Without one, the stream starts from fresh entropy.
    sample_kind : {"Rejection", "Rounding"}
        "Rounding" samples as R did before version 3.6.

    Examples
    --------
    >>> RRandom(1).runif(3)
    array([0.26550866, 0.3721239 , 0.57285336])
    """

    def __init__(self, seed: int | None = None, *, sample_kind: str = "Rejection") -> None:
        self.twister = Twister(_as_seed(seed))
        self.seeded = seed is not None
        self.rounding = False
        self.RNGkind(sample_kind=sample_kind)

    def __copy__(self) -> Self:
        return copy.deepcopy(self)

    def __repr__(self) -> str:
        return f"<RRandom: {', '.join(self.RNGkind())}>"

    def set_seed(
        self,
        seed: int | None,
        kind: str | None = None,
        normal_kind: str | None = None,
        sample_kind: str | None = None,
    ) -> None:
        """Restart the stream."""
        start = _as_seed(seed)
        with self.twister.lock:
            self.RNGkind(kind, normal_kind, sample_kind)
            self.twister.seed(start)
            self.seeded = seed is not None

    def RNGkind(
        self,
        kind: str | None = None,
        normal_kind: str | None = None,
        sample_kind: str | None = None,
    ) -> list[str]:
        """Set the kinds of generator, and return those in use before."""
        before = [_KIND, _NORMAL_KIND, "Rounding" if self.rounding else "Rejection"]
        if kind is not None:
            match_arg(kind, [_KIND, "default"], "kind (no other generator is supported)")
        if normal_kind is not None:
            match_arg(normal_kind, [_NORMAL_KIND, "default"], "normal_kind (no other is supported)")
        if sample_kind is not None:
            choice = match_arg(sample_kind, ["Rounding", "Rejection", "default"], "sample_kind")
            self.rounding = choice == "Rounding"
            if self.rounding:
                warn("non-uniform 'Rounding' sampler used")
        if kind is not None:  # naming a generator seeds it from the one before
            with self.twister.lock:
                self.twister.seed(int(self.twister.uniforms(1)[0] * (2**32 - 1)))
        return before

    @checked(same_rows=("min", "max"))
    @quiet_floats
    def runif(self, n: VectorLike, min: VectorLike = 0, max: VectorLike = 1) -> Draws:
        """Uniform variates."""
        count = draw_count(n)
        low, high = _parameter(min, "min", count), _parameter(max, "max", count)
        valid = np.isfinite(low) & np.isfinite(high) & (low <= high)
        with self.twister.lock:
            return as_draws(draw_scaled(self.twister.uniforms, count, low, high - low, valid))

    @checked(same_rows=("mean", "sd"))
    @quiet_floats
    def rnorm(self, n: VectorLike, mean: VectorLike = 0, sd: VectorLike = 1) -> Draws:
        """Normal variates."""
        count = draw_count(n)
        centre, scale = _parameter(mean, "mean", count), _parameter(sd, "sd", count)
        valid = np.isfinite(scale) & (scale >= 0)
        standard = functools.partial(standard_normals, self.twister)
        with self.twister.lock:
            return as_draws(draw_scaled(standard, count, centre, scale, valid))

    @quiet_floats
    def rexp(self, n: VectorLike, rate: VectorLike = 1) -> Draws:
        """Exponential variates."""
        scale = 1 / as_vector(rate, "rate")
        return as_draws(draw_each(self.twister, continuous.exponential, draw_count(n), scale))

    @checked(same_rows=("shape", "rate", "scale"))
    @quiet_floats
    def rgamma(
        self,
        n: VectorLike,
        shape: VectorLike,
        rate: VectorLike | None = None,
        scale: VectorLike | None = None,
    ) -> Draws:
        """Gamma variates."""
        rates = as_vector(1 if rate is None else rate, "rate")
        scales = 1 / rates if scale is None else as_vector(scale, "scale")
        if rate is not None and scale is not None:
            message = "specify 'rate' or 'scale' but not both"
            if len(rates) != 1 or len(scales) != 1 or not abs(rates[0] * scales[0] - 1) < 1e-15:
                raise StatModError(message)
            warn(message)
        shapes = as_vector(shape, "shape")
        return as_draws(draw_each(self.twister, continuous.gamma, draw_count(n), shapes, scales))

    @checked(same_rows=("df", "ncp"))
    def rchisq(self, n: VectorLike, df: VectorLike, ncp: VectorLike | None = None) -> Draws:
        """Chi-square variates."""
        parameters = [as_vector(df, "df")] + ([] if ncp is None else [as_vector(ncp, "ncp")])
        variate = continuous.chi_square if ncp is None else poisson.noncentral_chi_square
        return as_draws(draw_each(self.twister, variate, draw_count(n), *parameters))

    @checked(same_rows=("shape1", "shape2", "ncp"))
    @quiet_floats
    def rbeta(
        self, n: VectorLike, shape1: VectorLike, shape2: VectorLike, ncp: VectorLike | None = None
    ) -> Draws:
        """Beta variates."""
        first, second = as_vector(shape1, "shape1"), as_vector(shape2, "shape2")
        if ncp is None:
            return as_draws(draw_each(self.twister, continuous.beta, draw_count(n), first, second))
        with self.twister.lock:
            part = np.atleast_1d(self.rchisq(n, 2 * first, ncp))
            return as_draws(part / (part + self.rchisq(n, 2 * second)))

    def rpois(self, n: VectorLike, lambda_: VectorLike) -> Counts:
        """Poisson variates."""
        means = as_vector(lambda_, "lambda_")
        if len(means) == 1 and 0 < means[0] < poisson.INVERSION_BELOW:
            with self.twister.lock:
                return as_draws(poisson.by_table(self.twister, draw_count(n), float(means[0])))
        return as_counts(draw_each(self.twister, poisson.poisson, draw_count(n), means))

    @checked(same_rows=("size", "prob"))
    @quiet_floats
    def rbinom(
        self, n: VectorLike, size: VectorLike, prob: VectorLike, *, compat: bool = True
    ) -> Counts:
        """Binomial variates."""
        sizes, probs = as_vector(size, "size"), as_vector(prob, "prob")
        return as_counts(binomial.binomials(self.twister, draw_count(n), sizes, probs, compat))

    @checked(same_rows=("size", "prob", "mu"))
    def rnbinom(
        self,
        n: VectorLike,
        size: VectorLike,
        prob: VectorLike | None = None,
        mu: VectorLike | None = None,
    ) -> Counts:
        """Negative binomial variates."""
        if prob is not None and mu is not None:
            raise StatModError("'prob' and 'mu' both specified: give one of them")
        variate: Callable[..., float]
        if mu is not None:
            variate, second = poisson.negative_binomial_by_mean, as_vector(mu, "mu")
        elif prob is not None:
            variate, second = poisson.negative_binomial_by_prob, as_vector(prob, "prob")
        else:
            raise StatModError("rnbinom needs 'prob' or 'mu'")
        sizes = as_vector(size, "size")
        return as_counts(draw_each(self.twister, variate, draw_count(n), sizes, second))

    @checked()
    def sample(
        self, x: Any, size: int | None = None, replace: bool = False, prob: VectorLike | None = None
    ) -> NDArray[Any] | Any:
        """A sample of the items of ``x``, or of 1, ..., x if it is one number."""
        if isinstance(x, pd.Series) and isinstance(prob, pd.Series):
            check_same_rows({"x": x.index, "prob": prob.index})
        items = population.as_population(x)
        if population.stands_for_range(items):
            return self.sample_int(population.whole_count(items, "x"), size, replace, prob)
        positions = self._positions(population.count_items(items), size, replace, prob, None)
        return population.take_items(items, positions)

    @checked()
    def sample_int(
        self,
        n: int,
        size: int | None = None,
        replace: bool = False,
        prob: VectorLike | None = None,
        useHash: bool | None = None,
    ) -> Counts:
        """A sample of 1, ..., n."""
        count = population.whole_count(n, "n")
        return as_draws(self._positions(count, size, replace, prob, useHash) + 1)

    @quiet_floats
    def _positions(
        self, n: int, size: int | None, replace: bool, prob: VectorLike | None, redraw: bool | None
    ) -> equal_chances.Integers:
        size = n if size is None else population.whole_count(size, "size")
        if size and not n:
            raise StatModError("cannot take a sample from an empty population")
        if size > n and not replace:
            raise StatModError(
                "cannot take a sample larger than the population when replace=False: "
                f"size is {size} for {n} items"
            )
        may_redraw = not replace and prob is None and size <= n / 2
        require_room(2 * size, "size", size)
        if redraw and not may_redraw:
            raise StatModError("useHash needs replace=False, no prob, and size at most n / 2")
        with self.twister.lock:
            if prob is not None:
                chances = population.probabilities(prob, n, 1 if replace else max(size, 1))
                if replace:
                    return unequal_chances.with_replacement(
                        self.twister, chances, size, self.rounding
                    )
                return unequal_chances.without_replacement(self.twister, chances, size)
            if replace:
                return equal_chances.with_replacement(self.twister, n, size, self.rounding)
            if may_redraw and (n > 1e7 if redraw is None else redraw):
                return equal_chances.distinct_by_redrawing(self.twister, n, size, self.rounding)
            return equal_chances.without_replacement(self.twister, n, size, self.rounding)


_shared = RRandom()


def resolve_rng(rng: RRandom | None) -> RRandom:
    """The stream that an ``rng=`` argument names: the shared one for None."""
    if rng is None:
        return _shared
    if not isinstance(rng, RRandom):
        raise StatModError(f"rng must be an RRandom, such as RRandom(1): found {rng!r}")
    return rng


def _part_from_parent() -> None:
    """Keep forked workers from repeating each other, unless the user chose the seed."""
    _shared.twister.renew_lock()
    if not _shared.seeded:
        _shared.set_seed(None)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_part_from_parent)
