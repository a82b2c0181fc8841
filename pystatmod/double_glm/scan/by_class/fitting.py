"""From the sums within classes to the fits: R's iteration, or the exact one, free of the rows."""

from dataclasses import dataclass

import numpy as np

from pystatmod.distributions.tails.stirling import LOG_2PI
from pystatmod.double_glm.as_in_r.alternating import WORSENING
from pystatmod.double_glm.scan.by_class.model import ClassDesign, ClassModel
from pystatmod.double_glm.scan.by_class.sums import ClassSums, MarkerColumns, MeanSums
from pystatmod.double_glm.scan.by_row.designs import is_well_conditioned
from pystatmod.double_glm.scan.by_row.iteration import is_bounded, stopping_verdicts
from pystatmod.double_glm.scan.newton import (
    BatchDerivatives,
    Maxima,
    each_inverted,
    each_solved,
    maximise_batch,
    orthonormalised,
    profile_derivatives,
    projected,
)
from pystatmod.double_glm.scan.notes import CONSTANT, NO_MAXIMUM, Notes
from pystatmod.double_glm.scan.plan import Plan
from pystatmod.double_glm.scan.rows import NO_FIT, ColumnFits, ScanRows, tested_rows
from pystatmod.rbase.values.arrays import Mask, Matrix, Positions, Vector

# A deviance is a difference of cross-products, so one far below the response's has lost digits.
_SMALLEST_DEVIANCE = 1e-4


@dataclass(frozen=True, eq=False, repr=False)
class _ClassUnits:
    """Each class of genotype is a unit."""

    grams: Matrix
    z: Matrix
    counts: Matrix

    def __getitem__(self, chosen: Positions) -> "_ClassUnits":
        return _ClassUnits(self.grams[chosen], self.z[chosen], self.counts[chosen])

    @property
    def constant(self) -> Vector:
        return np.asarray(LOG_2PI * self.counts.sum(axis=1))

    def weighted(self, precisions: Matrix) -> tuple[Matrix, Matrix]:
        """The mean's information, and the right side of its normal equations."""
        count, classes, size, _ = self.grams.shape
        flat = precisions[:, None] @ self.grams.reshape(count, classes, size * size)
        total = flat.reshape(count, size, size)
        return total[:, :-1, :-1], total[:, :-1, -1:]

    def residual_products(self, beta: Matrix) -> tuple[Matrix, Matrix]:
        """Each class's products of the residuals with the design, and with themselves."""
        count, classes, size, _ = self.grams.shape
        combination = np.concatenate([-beta, np.ones((count, 1, 1))], axis=1)
        flat = self.grams.reshape(count, classes * size, size) @ combination
        products = flat.reshape(count, classes, size)
        return products[:, :, :-1], (products @ combination)[:, :, 0]

    def scaled_deviances(self, eta: Matrix) -> Matrix:
        """Each class's deviance over its dispersion, under the best mean."""
        precisions = np.exp(-eta)
        return precisions * self.residual_products(each_solved(*self.weighted(precisions)))[1]

    def derivatives(self, eta: Matrix) -> BatchDerivatives:
        precisions = np.exp(-eta)
        information, right = self.weighted(precisions)
        inverse = each_inverted(information)
        scores, deviances = self.residual_products(inverse @ right)
        coupling = (self.z * precisions[:, None]) @ scores
        found = profile_derivatives(self, eta, precisions * deviances, coupling, inverse)
        return found._replace(objective=found.objective + self.constant)


def _alternate(plan: Plan, units: _ClassUnits, log_squares: Matrix) -> Maxima:
    """R's iteration. A fit that steps past a better one is left to the path that reports it."""
    settings, count = plan.options.settings, len(log_squares)
    eta = projected(units.z, log_squares + plan.submodels.first_dispersion_shift * units.counts)
    ends = Maxima(eta.copy(), np.zeros(count), np.zeros(count, np.intp), np.zeros(count, bool))
    members, lowest, constant = np.arange(count), np.full(count, np.inf), units.constant
    scaled = units.scaled_deviances(eta)
    previous = constant + (scaled + units.counts * eta).sum(axis=1)
    for iteration in range(1, settings.maxit + 1):
        eta += projected(units.z, scaled - units.counts)
        scaled = units.scaled_deviances(eta)
        current = constant + (scaled + units.counts * eta).sum(axis=1)
        settled, unsettled = stopping_verdicts(previous, current, 4 * constant, settings.epsilon)
        settled &= current <= lowest + WORSENING
        done = members[settled]
        ends.eta[done], ends.objective[done] = eta[settled], current[settled]
        ends.iterations[done], ends.found[done] = iteration, True
        if not len(going := np.flatnonzero(unsettled)):
            break
        previous, lowest = current[going], np.minimum(lowest, current)[going]
        if len(going) < len(members):
            units, members, constant = units[going], members[going], constant[going]
            eta, scaled = eta[going], scaled[going]
    return ends


def _estimates(
    design: ClassDesign,
    own: MarkerColumns,
    shared: tuple[Matrix, Vector],
    coefficients: Matrix,
    inverse: Matrix,
) -> tuple[Matrix, Matrix, Vector]:
    """The model's coefficients, their unscaled variances, and its largest variance inflation.

    ``shared`` has the transform of the shared columns, an intercept first, and their squared
    lengths.
    """
    (count, size), known = coefficients.shape, len(shared[0])
    scales, extra = np.where(own.lengths > 0, 1 / own.lengths, 0.0), np.arange(known, size)
    transform = np.zeros((count, size, size))
    transform[:, :known, :known] = shared[0]
    transform[:, extra, extra], transform[:, 0, known:] = scales, -own.centres * scales
    found = np.vecdot(transform, coefficients[:, None]), np.vecdot(transform @ inverse, transform)
    tables = np.full((2, count, design.width), np.nan)
    for table, values in zip(tables, found, strict=True):
        values[:, known:][own.lengths == 0] = np.nan
        table[:, design.positions] = values
    inflation = shared[1] * np.vecdot(transform[:, :known], transform[:, :known])
    return tables[0], tables[1], inflation.max(axis=1)


def _fit(
    plan: Plan,
    model: ClassModel,
    designs: tuple[ClassDesign, ClassDesign],
    counts: Matrix,
    sums: MeanSums,
    is_constant: Mask,
) -> ColumnFits:
    own, dispersion_own = (MarkerColumns.of(design, counts) for design in designs)
    total = np.array([float(model.basis.shape[1])])
    first = np.broadcast_to(total**-0.5, (len(counts), 1, counts.shape[1]))
    z = np.concatenate([first, dispersion_own.values], axis=1)
    units, rows = _ClassUnits(sums.grams, orthonormalised(z, counts), counts), counts.sum(axis=1)
    if plan.options.compat:
        ends = _alternate(plan, units, sums.log_squares)
    else:
        pooled = units.scaled_deviances(np.zeros(counts.shape)).sum(axis=1) / rows
        start = np.where(counts > 0, np.log(pooled)[:, None], 0.0)
        ends = maximise_batch(units, start, designs[1].own.T, plan.options.settings)

    phi = np.exp(ends.eta)
    information, right = units.weighted(1 / phi)
    inverse = each_inverted(information)
    beta = inverse @ right
    pearson = (units.residual_products(beta)[1] / phi).sum(axis=1)
    beta[:, : len(model.base), 0] += model.base
    shared = model.shared.transform, model.shared.squared_lengths
    *mean, inflation = _estimates(designs[0], own, shared, beta[:, :, 0], inverse)
    sound = ends.found & sums.reliable & is_well_conditioned(information, inverse, inflation)

    information = (z * counts[:, None]) @ z.mT
    markers, columns = (dispersion_own.lengths == 0).nonzero()
    information[markers, columns + 1, columns + 1] = 1.0
    inverse = each_inverted(information)
    gamma = np.vecdot(inverse, np.vecdot(z, (counts * ends.eta)[:, None])[:, None])
    shared = total[None] ** -0.5, total
    *dispersion, inflation = _estimates(designs[1], dispersion_own, shared, gamma, inverse)
    sound &= is_well_conditioned(information, inverse, inflation)

    typical = model.total[-1, -1] / total
    phi = np.where(counts > 0, phi, typical)
    sound &= is_bounded(phi) & (phi.min(axis=1) > _SMALLEST_DEVIANCE * typical)
    sound &= is_constant | (np.hstack([own.lengths, dispersion_own.lengths]) > 0).all(axis=1)
    return ColumnFits._make(
        [*mean, *dispersion, pearson, ends.objective, np.where(sound, ends.iterations, NO_FIT)]
    )


def mean_designs(plan: Plan, model: ClassModel) -> list[ClassDesign]:
    """The mean models whose sums ``fit_classes`` needs."""
    has_null = bool(plan.nulls) and model.mean.own.size > 0
    return [model.mean, model.mean.without_marker()][: 1 + has_null]


def fit_classes(plan: Plan, model: ClassModel, sums: ClassSums, is_called: Mask) -> list[ScanRows]:
    """The rows of those markers that the sums can fit safely."""
    counts, means = sums.counts, mean_designs(plan, model)
    present, nobs = np.count_nonzero(counts, axis=1), counts.sum(axis=1).astype(np.intp)
    # A factor's columns depend on the levels that it has, so only a bare marker may lack a class.
    usable = is_called[sums.positions] & (present >= (1 if plan.is_additive else counts.shape[1]))
    is_constant = present == 1
    dispersions = [model.dispersion, model.dispersion.without_marker()]
    models = [(0, 0), (-1, 0), (0, 1), (-1, 1)][: 1 + len(plan.nulls)]
    fits = [
        _fit(plan, model, (means[i], dispersions[j]), counts, sums.means[i], is_constant)
        for i, j in models
    ]
    # The mean fits a single carrier exactly, and its dispersion then falls without end.
    is_unbounded = usable & (present == 2) & (counts == 1).any(axis=1) & (nobs > 2)
    is_unbounded &= bool(model.mean.own.size and model.dispersion.own.size)
    sound = usable & ~is_unbounded & (np.array([fit.iterations for fit in fits]) != NO_FIT).all(0)
    notes: list[Notes] = [(CONSTANT,) * one for one in is_constant.tolist()]
    rows = tested_rows(np.arange(len(nobs)), notes, nobs, fits, model.names, plan.options.family)
    blanks = [
        ScanRows.blank(i, (NO_MAXIMUM,), nobs[i]) for i in np.flatnonzero(is_unbounded).tolist()
    ]
    return [part.among(sums.positions) for part in (rows.only(sound), *blanks)]
