"""The profile of the deviance at any value of a coefficient, and its limits by root finding."""

import functools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pystatmod.formulas.design.coded_matrix import DesignMatrix
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Positions, Vector
from pystatmod.solvers.least_squares import weighted_least_squares
from pystatmod.solvers.newton import FULL_RANK
from pystatmod.solvers.products import take_columns
from pystatmod.stats.generalized.profiling.grid import NEGLIGIBLE_RISE
from pystatmod.stats.generalized.profiling.surface import BARRIERS, DevianceSurface, projection
from pystatmod.stats.generalized.refitting import Refitter
from pystatmod.stats.linear_fit import LinearFit

_GROWTH = 3.0
_MOST_EXPANSIONS = 40
_MOST_APPROACHES = 60
# A profile that gains no more than _FLAT, this many typical linear predictors away, never rises.
_FAR = 30.0
_FLAT = 1e-6
_LEAST_DEVIANCE = 1e-6
_PRECISION = 1e-9
_NO_RESIDUALS = "cannot profile a fit that leaves no residuals to give its dispersion"


class HeldPoint(NamedTuple):
    """The best linear predictor with one coefficient at ``value``, and its scaled deviance."""

    value: float
    eta: Vector
    height: float


def check_dispersion(dispersion: float) -> None:
    if not dispersion > 0:
        raise StatModError(_NO_RESIDUALS)


@dataclass(frozen=True, eq=False, repr=False)
class LeastDeviance:
    """A glm at its least deviance, which the fit may have missed. ``x`` has no aliased columns.

    ``mild`` is a linear predictor that is close to the data but never extreme.
    """

    refitter: Refitter
    surface: DevianceSurface
    x: DesignMatrix
    mild: Vector
    eta: Vector
    height: float
    was_missed: bool

    @classmethod
    def of(
        cls, fit: LinearFit, refitter: Refitter, kept: Positions, dispersion: float
    ) -> "LeastDeviance":
        problem, state = refitter.problem, fit.glm_state
        x = take_columns(problem.x, kept)
        mild = np.where(problem.prior > 0, problem.kernel.linkfun(refitter.mustart), 0.0)
        size = float(np.abs(mild).max()) or 1.0
        surface = DevianceSurface.around(problem, state.eta, dispersion, size)
        found = cls(refitter, surface, x, mild, state.eta, fit["deviance"] / dispersion, False)
        if found.has_own_likelihood:
            return found
        # The dispersion of a fit that ran away is no guide to the size of a change in deviance.
        is_estimated = fit._known_dispersion() is None and dispersion != 1
        unit = fit["deviance"] / fit["df.residual"] if is_estimated else dispersion
        check_dispersion(unit)
        search = replace(surface, dispersion=unit)
        starts = [state.eta] if surface.edges else [state.eta, found.cold_start(x, 0.0)]
        eta = min((search.lowest(x, start) for start in starts), key=search.height)
        was_missed = search.height(state.eta) - search.height(eta) > NEGLIGIBLE_RISE
        is_binary = np.isin(problem.y, (0, 1)).all()
        # Under complete separation the deviance, and with it the dispersion, goes to zero.
        if is_estimated and is_binary and search.height(eta) * unit < _LEAST_DEVIANCE:
            raise StatModError(_NO_RESIDUALS)
        if is_estimated and was_missed:
            mu = problem.kernel.linkinv(eta)
            pearson = problem.prior * (problem.y - mu) ** 2 / problem.kernel.variance(mu)
            surface = replace(surface, dispersion=np.nansum(pearson) / fit["df.residual"])
        return cls(refitter, surface, x, mild, eta, surface.height(eta), was_missed)

    @property
    def has_own_likelihood(self) -> bool:
        """Whether the refitter maximises something other than this glm's deviance."""
        return type(self.refitter) is not Refitter

    @property
    def offset(self) -> Vector | float:
        offset = self.refitter.problem.offset
        return 0.0 if offset is None else offset

    def cold_start(self, x: DesignMatrix, held: Vector | float) -> Vector:
        fixed = self.offset + held
        return fixed + projection(x, self.mild - fixed, self.refitter.problem.prior)

    def coefficients(self, eta: Vector) -> Vector:
        prior = self.refitter.problem.prior
        return weighted_least_squares(self.x, eta - self.offset, prior, FULL_RANK).coefficients

    @functools.cached_property
    def estimates(self) -> Vector:
        return self.coefficients(self.eta)

    @functools.cached_property
    def interior(self) -> tuple[Vector, Vector]:
        """Coefficients near the estimates but well away from the edges, and their predictor."""
        eta = self.surface.settle(self.x, self.eta, BARRIERS[0])
        return self.coefficients(eta), eta


class TrueProfile:
    """The profile of the coefficient at ``place`` among those that are not aliased."""

    def __init__(self, optimum: LeastDeviance, place: int) -> None:
        self.optimum, self.place, self.surface = optimum, place, optimum.surface
        self.column: Vector = optimum.x[:, place]
        self.others = take_columns(optimum.x, np.arange(optimum.x.shape[1]) != place)
        self.centre = HeldPoint(float(optimum.estimates[place]), optimum.eta, optimum.height)
        prior = optimum.refitter.problem.prior
        own_part = (self.column - projection(self.others, self.column, prior))[prior > 0]
        # The change that moves some row's linear predictor by a typical amount.
        self.unit = self.surface.size / float(np.abs(own_part).max())

    def _refitted(self, value: float) -> HeldPoint:
        refitter, offset = self.optimum.refitter, self.optimum.offset + value * self.column
        refit = refitter.fit(replace(refitter.problem, x=self.others, offset=offset))
        return HeldPoint(value, refit.result.point.eta, refit.deviance / self.surface.dispersion)

    def _approach(self, value: float) -> tuple[float, Vector]:
        """A valid start at ``value``, or at the end of the coefficient's range if that is first."""
        coefficients, eta = self.optimum.interior
        reached = float(coefficients[self.place])
        for _ in range(_MOST_APPROACHES):
            forced = (value - reached) * self.column
            move = self.surface.newton_move(self.others, eta, BARRIERS[0], forced)
            if (share := self.surface.room(eta, move)) == 1:
                return value, eta + move
            advance = 0.9 * share * (value - reached)
            if not abs(advance) > _PRECISION * 1e-2 * self.unit:
                break
            reached, eta = reached + advance, eta + 0.9 * share * move
        return reached, eta

    def _start(self, value: float, near: HeldPoint) -> Vector:
        forced, offset = (value - near.value) * self.column, self.optimum.offset
        weights = self.surface.curvatures(near.eta)
        starts = [
            near.eta + forced - projection(self.others, forced, weights),
            self.optimum.cold_start(self.others, value * self.column),
        ]
        # Under complete separation, every multiple of the estimates separates too.
        if abs(near.value) > _FLAT * self.unit and value / near.value > 0:
            starts.append(offset + (near.eta - offset) * (value / near.value))
        return min(starts, key=self.surface.height)

    def at(self, value: float, near: HeldPoint) -> HeldPoint:
        if self.optimum.has_own_likelihood:
            return self._refitted(value)
        if self.surface.edges:
            value, start = self._approach(value)
        else:
            start = self._start(value, near)
        eta = self.surface.lowest(self.others, start)
        return HeldPoint(value, eta, self.surface.height(eta))

    def root(self, point: HeldPoint) -> float:
        return math.sqrt(max(point.height - self.centre.height, 0.0))

    def error_of(self, limit: float, cutoff: float) -> float:
        """How far the signed root at a supposed limit is from the cutoff, as a share of it."""
        if not (limit - self.centre.value) * cutoff > 0:
            return math.inf
        point = self.at(limit, self.centre)
        return abs(self.root(point) / abs(cutoff) - 1) if point.value == limit else math.inf

    def _crossing(self, inside: HeldPoint, outside: HeldPoint, target: float) -> float:
        from scipy.optimize import brentq

        known = {point.value: point for point in (inside, outside)}
        nearest = [inside]

        def excess(value: float) -> float:
            point = known.get(value) or self.at(value, nearest[-1])
            if self.root(point) < target:
                nearest.append(point)
            return min(self.root(point), 4 * target) - target

        width = _PRECISION * min(self.unit, abs(outside.value - inside.value))
        return float(brentq(excess, inside.value, outside.value, xtol=width, rtol=_PRECISION))

    def limit(self, cutoff: float, error: float) -> float:
        """Where the signed root is ``cutoff``; else the end of the range, which may be infinite."""
        inside, target = self.centre, abs(cutoff)
        distance = max(min(target * error, self.unit), _FLAT * self.unit)
        far = _FAR * self.unit + 2 * abs(inside.value)
        for _ in range(_MOST_EXPANSIONS):
            value = self.centre.value + math.copysign(distance, cutoff)
            try:
                point = self.at(value, inside)
            except StatModError:
                # A double glm cannot be refitted far out, where its profile has long been flat.
                if distance > _GROWTH * self.unit and self.root(inside) ** 2 < NEGLIGIBLE_RISE:
                    break
                raise
            if self.root(point) >= target:
                return self._crossing(inside, point, target)
            if point.value != value:
                return point.value if abs(point.value) > _PRECISION * self.unit else 0.0
            if distance > far and point.height - inside.height < _FLAT:
                break
            inside, distance = point, _GROWTH * distance
        return math.copysign(math.inf, cutoff)
