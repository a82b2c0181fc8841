"""R's alternating iteration, for a batch of fits at once.

Arrays have a row for each fit and a column for each observation. A fit leaves the batch when it
settles, or as soon as rounding could make it differ from ``dglm``'s, which then takes it over.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from pystatmod.double_glm.as_in_r.alternating import WORSENING
from pystatmod.double_glm.problem import with_offset, without_offset
from pystatmod.double_glm.scan.by_row.designs import Designs, Solutions
from pystatmod.double_glm.submodels import Submodels, has_settled
from pystatmod.families.variances import gaussian_deviance
from pystatmod.rbase.values.arrays import EPSILON, Mask, Matrix, Positions, Vector
from pystatmod.solvers.irls import Settings

# A bound on the rounding error of minus twice the log-likelihood, relative to its terms.
_ROUNDING = 16 * EPSILON
# Residuals this small relative to the response have lost too many digits.
SMALLEST_RESIDUALS = 1e-5
_SMALLEST_DEVIANCE = 1e-7
# Dispersions that span more than this may be collapsing to zero.
_WIDEST_DISPERSIONS = 1e7
# Until the fits still active are fewer than this share, it is cheaper to carry the others along.
_WORTH_SHRINKING = 0.8


class Batch(NamedTuple):
    """The problems. ``members`` numbers them, and rows that are not ``used`` may hold anything."""

    members: Positions
    y: Matrix
    prior: Matrix
    used: Mask
    x: Designs
    z: Designs
    offset: Matrix | None
    dispersion_offset: Matrix | None
    constant: Vector


class BatchSubmodel(NamedTuple):
    """One submodel after its last least-squares step. ``eta`` is without the offset.

    The weights are kept only where REML needs them, for the leverages.
    """

    eta: Matrix
    fitted: Matrix
    weights: Matrix | None
    solutions: Solutions


class Iterate(NamedTuple):
    """The fits so far. ``lowest`` is the best ``m2loglik`` since the start."""

    batch: Batch
    mean: BatchSubmodel
    dispersion: BatchSubmodel
    d: Matrix
    m2loglik: Vector
    lowest: Vector

    @property
    def worsened(self) -> Mask:
        return self.m2loglik > self.lowest + WORSENING


def _of_fits(item: Any, chosen: Mask) -> Any:
    """Nested tuples of arrays, cut down to some of the fits."""
    if isinstance(item, tuple):
        return type(item)(*[_of_fits(field, chosen) for field in item])
    if isinstance(item, np.ndarray) and not item.strides[0]:
        # All the fits share this one row, which need not be copied.
        return item[: np.count_nonzero(chosen)]
    return None if item is None else item[chosen]


class _Steps:
    """The steps of ``alternating``, on one batch."""

    def __init__(self, batch: Batch, submodels: Submodels, reml: bool) -> None:
        self.batch, self.submodels, self.reml = batch, submodels, reml
        self._unused = np.flatnonzero(~batch.used)

    def _fill_unused(self, values: Matrix, filler: float = 0.0) -> Matrix:
        values.put(self._unused, filler)
        return values

    def _regression(self, designs: Designs, response: Matrix) -> BatchSubmodel:
        weights = self.batch.used.astype(np.float64)
        solutions = designs.solve(np.where(self.batch.used, response, 0.0), weights)
        eta = designs.predictor(solutions.coefficients)
        return BatchSubmodel(eta, eta, None, solutions)

    def first_iterate(self, mustart: Matrix) -> tuple[Iterate, Mask]:
        batch, submodels, kernel = self.batch, self.submodels, self.submodels.mean
        mean = self._regression(batch.x, without_offset(kernel.linkfun(mustart), batch.offset))
        mu = kernel.linkinv(with_offset(mean.eta, batch.offset))
        d = kernel.dev_resids(batch.y, mu, batch.prior)
        response = without_offset(submodels.first_dispersion_response(d), batch.dispersion_offset)
        dispersion = self._regression(batch.z, response)
        eta = dispersion.eta + submodels.first_dispersion_shift
        phi = submodels.dispersion.linkinv(with_offset(eta, batch.offset))
        sound = mean.solutions.sound & dispersion.solutions.sound & self._has_reliable_residuals(mu)
        dispersion = dispersion._replace(eta=eta, fitted=phi)
        iterate = self._after_mean_step(mean._replace(fitted=mu), dispersion, None)
        return iterate, sound & iterate.mean.solutions.sound & np.isfinite(iterate.m2loglik)

    def _has_reliable_residuals(self, mu: Matrix) -> Mask:
        """The start takes the logarithm of each residual, so none may be mere rounding error."""
        y, rows = self.batch.y, np.count_nonzero(self.batch.used, axis=1)
        floor = SMALLEST_RESIDUALS * self._fill_unused(np.abs(y)).max(axis=1)
        sizes = self._fill_unused(np.abs(y - mu))
        typical = sizes.sum(axis=1) / rows
        smallest = self._fill_unused(sizes, np.inf).min(axis=1)
        reliable: Mask = (typical > floor) & (smallest * rows > floor)
        if self.submodels.mean.dev_resids is not gaussian_deviance:
            # Other deviances lose digits to cancellation: they are about this ratio squared.
            closest = self._fill_unused(sizes / np.abs(mu), np.inf).min(axis=1)
            reliable &= closest * closest * rows > _SMALLEST_DEVIANCE
        return reliable

    def _solve(self, designs: Designs, terms: tuple[Matrix, Matrix], base: Matrix) -> Solutions:
        step = designs.solve(*map(self._fill_unused, terms))
        return step._replace(coefficients=base + step.coefficients)

    def _after_mean_step(
        self, mean: BatchSubmodel, dispersion: BatchSubmodel, lowest: Vector | None
    ) -> Iterate:
        batch, submodels, phi = self.batch, self.submodels, dispersion.fitted
        terms = submodels.mean_step_as_r(batch.y, batch.prior, mean.eta, mean.fitted, phi)
        solutions = self._solve(batch.x, terms, mean.solutions.coefficients)
        eta = batch.x.predictor(solutions.coefficients)
        mu = submodels.mean.linkinv(with_offset(eta, batch.offset))
        d = submodels.mean.dev_resids(batch.y, mu, batch.prior)
        parts = self._fill_unused(submodels.likelihood_terms(d, batch.prior, phi))
        m2loglik = batch.constant + parts.sum(axis=1)
        lowest = np.full(len(d), np.inf) if lowest is None else np.minimum(lowest, m2loglik)
        mean = BatchSubmodel(eta, mu, terms[1] if self.reml else None, solutions)
        return Iterate(batch, mean, dispersion, d, m2loglik, lowest)

    def next_iterate(self, last: Iterate, is_first: bool) -> Iterate:
        batch, submodels, mean, old = self.batch, self.submodels, last.mean, last.dispersion
        hat = None if mean.weights is None else batch.x.leverages(mean.solutions, mean.weights)
        residuals, weights = submodels.dispersion_step(
            last.d, batch.prior, old.eta, old.fitted, hat
        )
        base = old.solutions.coefficients
        if is_first:
            # The start is shifted, so without an intercept no coefficients give it.
            residuals, base = residuals + old.eta, np.zeros_like(base)
        solutions = self._solve(batch.z, (residuals, weights), base)
        eta = batch.z.predictor(solutions.coefficients)
        phi = submodels.dispersion.linkinv(with_offset(eta, batch.dispersion_offset))
        return self._after_mean_step(mean, BatchSubmodel(eta, phi, None, solutions), last.lowest)


def _without_breakdown(iterate: Iterate, settled: Mask, submodels: Submodels) -> Mask:
    """The settled fits in which ``dglm`` would find no breakdown."""
    used, phi, means = iterate.batch.used, iterate.dispersion.fitted, iterate.mean.fitted
    # Testing all rows is quicker. Only fits that fail are tested again on their used rows.
    valid: Mask = settled & is_bounded(phi)
    if not submodels.mean.validmu(means):
        valid[:] = False
    for i in np.flatnonzero(settled & ~valid):
        valid[i] = is_bounded(phi[i][used[i]]) and submodels.mean.validmu(means[i][used[i]])
    return valid


def is_bounded(phi: Matrix) -> Mask:
    floor = np.maximum(phi.max(axis=-1) / _WIDEST_DISPERSIONS, 2 * EPSILON)
    return np.asarray(phi.min(axis=-1) > floor)


def stopping_verdicts(
    previous: Vector, current: Vector, sizes: Vector, epsilon: float
) -> tuple[Mask, Mask]:
    """Which fits R surely stops, and which it surely does not. ``sizes`` bound the sums' terms.

    A fit within rounding error of the stopping rule is neither, and is left for dglm to fit alone.
    """
    margin = _ROUNDING * (1 + sizes / (np.abs(previous) + 1))
    settled = has_settled(previous, current, epsilon - margin)
    return settled, np.isfinite(current) & ~has_settled(previous, current, epsilon + margin)


def alternate_batch(
    batch: Batch, mustart: Matrix, submodels: Submodels, reml: bool, settings: Settings
) -> Iterator[tuple[int, Iterate, Mask]]:
    """Each iteration at which fits settle safely: its number, the iterate, and which fits do."""
    steps = _Steps(batch, submodels, reml)
    iterate, active = steps.first_iterate(mustart)
    sizes = np.abs(batch.constant) + np.count_nonzero(batch.used, axis=1)
    for iteration in range(1, settings.maxit + 1):
        if not active.any():
            return
        if np.count_nonzero(active) < _WORTH_SHRINKING * len(active):
            iterate, sizes, active = _of_fits(iterate, active), sizes[active], active[active]
            steps = _Steps(iterate.batch, submodels, reml)
        previous = iterate.m2loglik
        iterate = steps.next_iterate(iterate, iteration == 1)
        current = iterate.m2loglik
        sound = iterate.mean.solutions.sound & iterate.dispersion.solutions.sound
        sound &= active & np.isfinite(current)
        settled, unsettled = stopping_verdicts(previous, current, sizes, settings.epsilon)
        settled, active = sound & settled, sound & unsettled
        if settled.any():
            yield iteration, iterate, _without_breakdown(iterate, settled, submodels)
