"""Student's t distribution, central or not."""

from collections.abc import Callable, Iterable

import numpy as np
from scipy import special

from pystatmod.distributions.continuous.normal import NORMAL
from pystatmod.distributions.engine.evaluation import density, quantiles, tail_probability
from pystatmod.distributions.engine.law import (
    Ends,
    Law,
    Parameters,
    SpecialCase,
)
from pystatmod.distributions.engine.mixtures import log_lattice_sum
from pystatmod.distributions.engine.signatures import vectorised
from pystatmod.distributions.tails.gamma_beta import (
    log_beta_tail,
)
from pystatmod.distributions.tails.saddlepoint import (
    exp_remainder,
)
from pystatmod.distributions.tails.stirling import LOG_2PI, gamma_normaliser
from pystatmod.rbase.input_kinds import Numbers, VectorLike
from pystatmod.rbase.values.arrays import Mask, Vector

# Beyond this, the square of t / sqrt(df) is too near to overflowing.
_HUGE = 1e100


class StudentLaw(Law):
    def is_valid(self, theta: Parameters) -> Mask:
        return theta[0] > 0

    def support(self, theta: Parameters) -> Ends:
        return -np.inf, np.inf

    def log_density(self, x: Vector, theta: Parameters) -> Vector:
        half, scaled = theta[0] / 2, np.abs(x) / np.sqrt(theta[0])
        spread = np.where(
            scaled < _HUGE, np.log1p(scaled**2), 2 * np.log(np.abs(x)) - np.log(theta[0])
        )
        normaliser = gamma_normaliser(half + 0.5) - gamma_normaliser(half) - 0.5 * (1 + LOG_2PI)
        return np.asarray(normaliser + (half + 0.5) * (np.log1p(0.5 / half) - spread))

    def log_small_tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        df, square = theta[0], x * x
        half = np.full(len(x), 0.5)
        logs = log_beta_tail(df / (df + square), df / 2, half, 1 / (1 + df / square)) - np.log(2)
        if (far := np.abs(x) > _HUGE * np.sqrt(df)).any():
            logs[far] = (
                self.log_density(x[far], (df[far],)) + np.log(np.abs(x[far])) - np.log(df[far])
            )
        return np.asarray(np.where((x > 0) == upper, logs, np.log1p(-np.exp(logs))))

    def guess(self, p: Vector, log_p: Vector, theta: Parameters, upper: bool) -> Vector:
        return np.where(p == 0.5, 0.0, special.stdtrit(theta[0], p) * (-1 if upper else 1))


class NoncentralStudentLaw(Law):
    """(Z + ncp) / S, for a normal Z. The trapezoid rule on log S integrates S out."""

    rule = "df must be positive, and ncp finite"

    def is_valid(self, theta: Parameters) -> Mask:
        return (theta[0] > 0) & np.isfinite(theta[1])

    def special_cases(self, theta: Parameters) -> Iterable[SpecialCase]:
        df, ncp = theta
        return [(df == np.inf, NORMAL, (ncp, np.ones(len(df)))), (ncp == 0, StudentLaw(), (df,))]

    def support(self, theta: Parameters) -> Ends:
        return -np.inf, np.inf

    def _averaged(
        self, log_value: Callable[[Vector, Vector], Vector], x: Vector, theta: Parameters
    ) -> Vector:
        """The log of the mean over S of a function of x S - ncp and log S."""

        def log_terms(j: Vector, x: Vector, theta: Parameters) -> Vector:
            df, ncp, step = theta
            log_s = j * step
            log_weight = (
                np.log(2 * step) - df / 2 * exp_remainder(2 * log_s) - gamma_normaliser(df / 2)
            )
            return log_weight + log_value(x * np.exp(log_s) - ncp, log_s)

        df, ncp = theta
        step = 0.1 / np.sqrt(1 + (df + ncp**2) / 8)
        # Far out, the peak lies where x S is of the size of the rest.
        start = np.minimum(0, np.log((np.sqrt(df) + np.abs(ncp) + 1) / np.abs(x))) / step
        return log_lattice_sum(log_terms, start, x, (df, ncp, step))

    def log_density(self, x: Vector, theta: Parameters) -> Vector:
        return self._averaged(lambda z, log_s: log_s - 0.5 * (LOG_2PI + z * z), x, theta)

    def log_small_tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        logs = self._averaged(lambda z, _: special.log_ndtr(-z if upper else z), x, theta)
        return np.minimum(logs, 0.0)

    def guess(self, p: Vector, log_p: Vector, theta: Parameters, upper: bool) -> Vector:
        (df, ncp), sign = theta, -1 if upper else 1
        return np.asarray(sign * special.nctdtrit(df, sign * ncp, p))


STUDENT = NoncentralStudentLaw()


@vectorised
def dt(x: VectorLike, df: VectorLike, ncp: VectorLike | None = None, log: bool = False) -> Numbers:
    """The density of the t distribution. R: ``dt``.

    ``ncp`` is the noncentrality. The star import leaves this function out, since ``dt`` is so often
    a variable: import it by name.

    Examples
    --------
    >>> from pystatmod import dt
    >>> round(dt(1.5, df=8), 6)
    0.126771
    """
    return density(STUDENT, log, x=x, df=df, ncp=0 if ncp is None else ncp)


@vectorised
def pt(
    q: VectorLike,
    df: VectorLike,
    ncp: VectorLike | None = None,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Numbers:
    """The distribution function of the t distribution. R: ``pt``.

    The parameters are those of ``dt``. ``lower_tail=False`` gives P(X > q), and ``log_p`` its log.

    Examples
    --------
    >>> round(pt(1.5, df=8, lower_tail=False), 6)
    0.086002
    """
    return tail_probability(STUDENT, lower_tail, log_p, q=q, df=df, ncp=0 if ncp is None else ncp)


@vectorised
def qt(
    p: VectorLike,
    df: VectorLike,
    ncp: VectorLike | None = None,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Numbers:
    """The quantiles of the t distribution. R: ``qt``.

    The inverse of ``pt``, with the same arguments.

    Examples
    --------
    >>> round(qt(0.975, df=8), 6)
    2.306004
    """
    return quantiles(STUDENT, lower_tail, log_p, p=p, df=df, ncp=0 if ncp is None else ncp)
