"""Negative binomial fits to a table of counts, with one dispersion from Pearson's statistic."""

import numpy as np
import pandas as pd

from pystatmod.rbase.arguments import as_matrix, as_number, one_each, refuse
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import ConvergenceWarning, StatModError, quiet_floats, warn
from pystatmod.rbase.input_kinds import MatrixLike, VectorLike
from pystatmod.rbase.printing.formatting import check_digits
from pystatmod.rbase.printing.print_ import show_list, show_matrix
from pystatmod.rbase.values.arrays import Matrix, Positions, Vector
from pystatmod.rbase.values.factor import as_factor
from pystatmod.rbase.values.rlist import RList
from pystatmod.statmod.matrix_input import cat, finite_vector

# Enough to converge from any start, and to bring an all-zero group's mean below 1e-18.
_NEWTON_STEPS = 60


class NBPFit(RList):
    """The result of ``fitNBP``."""

    coefficients: pd.DataFrame
    fitted_values: Matrix | pd.DataFrame
    dispersion: float

    def to_text(self, digits: int | None = None) -> str:
        # The genes have no names in R, which numbers them from 1.
        rates = self.coefficients
        table = show_matrix(rates.to_numpy(), None, rates.columns, check_digits(digits))
        return f"$coefficients\n{table}\n\n{show_list(self.items()[1:], digits)}"


@checked()
@quiet_floats
def fitNBP(
    y: MatrixLike,
    group: VectorLike | None = None,
    lib_size: VectorLike | None = None,
    tol: float = 1e-5,
    maxit: int = 40,
    verbose: bool = False,
) -> NBPFit:
    """Fit a rate for each gene and group to negative binomial counts (R's ``fitNBP``).

    All genes share one dispersion, chosen so that the Pearson statistic equals its degrees of
    freedom. If the counts are not overdispersed, it is 0 and the rates are the starting values.

    Parameters
    ----------
    y : array_like
        Counts, with a row for each gene and a column for each library.
    group : array_like, optional
        The group of each library. By default there is one group.
    lib_size : array_like, optional
        The size of each library; by default the column totals.
    tol : float
        Stop when the dispersion grows by less than this, relative to one plus itself.
    maxit : int
        The most iterations to take.
    verbose : bool
        Print the progress of the iteration.

    Returns
    -------
    RList
        ``coefficients`` (log rates, with a column for each group), ``fitted.values`` and
        ``dispersion``.

    Examples
    --------
    >>> counts = [[3, 12, 0, 7], [25, 4, 9, 1], [2, 2, 14, 30]]
    >>> round(fitNBP(counts, [1, 1, 2, 2], lib_size=[1000] * 4).dispersion, 4)
    0.7049
    """
    counts = as_matrix(y, "y")
    genes, libraries = counts.shape
    if counts.size == 0:
        raise StatModError("y has no counts")
    refuse(~(counts >= 0) | np.isinf(counts), counts, "y must be finite and non-negative")
    groups = as_factor(np.ones(libraries, dtype=int) if group is None else group)
    if len(groups) != libraries:
        raise StatModError(
            f"length(group) must agree with ncol(y): found {len(groups)} and {libraries}"
        )
    refuse(groups.codes < 0, groups, "group must not be missing")
    sizes = counts.sum(axis=0) if lib_size is None else finite_vector(lib_size, "lib_size")
    refuse(sizes <= 0, sizes, "lib_size must be positive")
    levels = [str(level) for level in groups.categories]
    if libraries <= len(levels):
        raise StatModError(
            "group leaves no residual degrees of freedom for the dispersion: found "
            f"{len(levels)} levels for {libraries} libraries"
        )

    model = _RateModel(
        counts, one_each(sizes, "lib_size", libraries, "libraries"), groups.codes, len(levels)
    )
    dispersion = _alternate(model, as_number(tol, "tol"), as_number(maxit, "maxit"), verbose)
    if dispersion is None:
        dispersion = _solve_by_bracketing(model)
    fitted: Matrix | pd.DataFrame = model.mu.T
    if isinstance(y, pd.DataFrame):
        fitted = pd.DataFrame(fitted, index=y.index, columns=y.columns)
    rates = pd.DataFrame(model.log_rates.T, index=pd.RangeIndex(genes), columns=levels)
    return NBPFit({"coefficients": rates, "fitted.values": fitted, "dispersion": dispersion})


class _RateModel:
    """Log rates by group and gene. Arrays hold a library or a group in each row."""

    def __init__(self, counts: Matrix, sizes: Vector, codes: Positions, groups: int) -> None:
        self.counts, self.sizes, self.codes = np.ascontiguousarray(counts.T), sizes[:, None], codes
        self.membership = (codes == np.arange(groups)[:, None]).astype(float)
        self.df = len(codes) - groups
        self.restart()

    def restart(self) -> None:
        start = np.maximum(self.counts, 0.5)
        self._move_to(self._group_ratio(start * np.log(start / self.sizes), start))

    def _group_ratio(self, numerator: Matrix, denominator: Matrix) -> Matrix:
        return np.asarray((self.membership @ numerator) / (self.membership @ denominator))

    def _move_to(self, log_rates: Matrix) -> None:
        self.log_rates = log_rates
        self.mu = np.exp(log_rates)[self.codes] * self.sizes
        self.errors = self.counts - self.mu

    def improve_rates(self, previous: float, dispersion: float) -> None:
        """Take one scoring step. As in R, the score lags one dispersion behind the weights."""
        scores = self.errors / (1 + previous * self.mu)
        step = self._group_ratio(scores, self.mu / (1 + dispersion * self.mu))
        self._move_to(self.log_rates + step)

    def fit_rates(self, dispersion: float) -> None:
        """Maximise the likelihood, which is concave, by Newton steps of limited length."""
        self.restart()
        for _ in range(_NEWTON_STEPS):
            shrinkage = 1 / (1 + dispersion * self.mu)
            curvature = self.mu * (1 + dispersion * self.counts) * shrinkage**2
            step = self._group_ratio(self.errors * shrinkage, curvature)
            self._move_to(self.log_rates + np.clip(step, -0.7, 0.7))

    def pearson_excess(self, dispersion: float) -> tuple[float, float]:
        """How far the Pearson statistics exceed their target, and how fast the excess falls."""
        scaled = (self.errors / (1 + dispersion * self.mu)).ravel()
        excess = scaled @ (self.errors / self.mu).ravel() / self.df - self.counts.shape[1]
        return float(excess), float(scaled @ scaled) / self.df


def _alternate(model: _RateModel, tol: float, maxit: float, verbose: bool) -> float | None:
    """Take turns improving the dispersion and the rates. None means that this broke down."""
    if verbose:
        cat("mean coef", model.log_rates.mean(axis=1))
    dispersion = previous = 0.0
    iteration = 0
    while (iteration := iteration + 1) <= maxit:
        below_root = _retreat_below_root(model, dispersion, previous, verbose)
        if below_root is None:
            return None
        previous, excess, slope = below_root
        if excess < 0:
            return 0.0
        step = excess / max(slope, 1e-6)
        dispersion = previous + step
        if verbose:
            cat("Conv criterion", step / (dispersion + 1))
        if step / (dispersion + 1) < tol:
            return dispersion
        model.improve_rates(previous, dispersion)
        if verbose:
            cat("mean coef", model.log_rates.mean(axis=1))
            cat("disp", dispersion)
    warn("maxit exceeded", ConvergenceWarning)
    return dispersion


def _retreat_below_root(
    model: _RateModel, dispersion: float, previous: float, verbose: bool
) -> tuple[float, float, float] | None:
    """Lower the dispersion until Newton's method can climb from it, if ten tries do that."""
    for attempt in range(10):
        excess, slope = model.pearson_excess(dispersion)
        if not np.isfinite(excess + slope):
            break
        if excess >= 0 or dispersion == 0:
            return dispersion, excess, slope
        dispersion = (previous + dispersion) / 2 if attempt < 4 else 0.9 * dispersion
        if verbose:
            cat("mean disp", dispersion)
    return None


def _solve_by_bracketing(model: _RateModel) -> float:
    """Solve Pearson's equation with the rates fitted in full at each dispersion."""
    from scipy.optimize import brentq

    def excess(dispersion: float) -> float:
        model.fit_rates(dispersion)
        return model.pearson_excess(dispersion)[0]

    if excess(0) <= 0:
        return 0.0
    upper = 1.0
    while excess(upper) > 0:
        upper *= 4
    root = float(brentq(excess, 0, upper))
    model.fit_rates(root)
    return root
