"""Permutation tests that compare groups of growth curves."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pystatmod.rbase.arguments import as_count, as_floats, as_matrix, as_number, match_arg, refuse
from pystatmod.rbase.checking import check_same_rows, checked
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.input_kinds import MatrixLike, VectorLike
from pystatmod.rbase.printing.console import for_console
from pystatmod.rbase.printing.formatting import format_number, round_digits
from pystatmod.rbase.progress import progress
from pystatmod.rbase.values.arrays import Mask, Matrix, Positions, Vector
from pystatmod.rbase.values.collation import collation_key
from pystatmod.rbase.values.factor import factor
from pystatmod.rbase.values.rlist import RList
from pystatmod.rbase.values.tables import RTable
from pystatmod.rng.samplers.equal_chances import permutations
from pystatmod.rng.stream import RRandom, resolve_rng
from pystatmod.statmod.significance.mean_t import meanT, relabelled_mean_t
from pystatmod.stats.inference.p_adjust import METHODS, Adjustment, p_adjust

Statistic: TypeAlias = Callable[[Matrix, Matrix], float]

# More would take hours.
_MOST_PERMUTATIONS = 10**9

_VALUES_AT_ONCE = 1 << 16


class GrowthComparison(RList):
    """The observed statistic and its permutation p-value."""

    stat: float
    p_value: float


class Curves:
    """Growth curves with the group of each, checked and cut to the chosen times."""

    def __init__(self, group: Any, y: Any, times: Any = None) -> None:
        groups = factor(group)
        self.names: list[str] = list(groups.categories)
        self.codes: Positions = groups.codes.astype(np.intp)
        values = as_floats(y, "y")
        if values.ndim < 2:
            raise StatModError("y must be matrix-like, with a row for each curve: found a vector")
        self.y = as_matrix(values, "y")
        if len(self.y) != len(self.codes):
            raise StatModError(
                f"group must have a value for each row of y: found {len(groups)} for {len(self.y)}"
            )
        if isinstance(group, pd.Series) and isinstance(y, pd.Series | pd.DataFrame):
            check_same_rows({"y": y.index, "group": group.index})
        if times is not None:
            self.y = self.y[:, _columns(times, y)]

    def levels(self, given: Any, fewest_curves: int) -> list[str]:
        """The groups that the user named, or else those large enough, sorted as text."""
        if given is None:
            sizes = np.bincount(self.codes[self.codes >= 0], minlength=len(self.names))
            large = itertools.compress(self.names, sizes >= fewest_curves)
            chosen = sorted(large, key=collation_key)
        else:
            chosen = [str(name) for name in factor(given)]
        if len(chosen) < 2:
            raise StatModError(f"Less than 2 groups to compare: found {chosen}")
        return chosen

    def members(self, name: str) -> Mask:
        """Which curves are in the named group."""
        return np.isin(self.codes, self.names.index(name) if name in self.names else [])


def _columns(times: Any, y: Any) -> Positions:
    chosen = np.atleast_1d(times)
    if chosen.dtype.kind in "UO":
        places: Positions = pd.Index(getattr(y, "columns", [])).get_indexer(pd.Index(chosen))
        refuse(places < 0, chosen, "times must name columns of y")
        return places
    count = np.shape(y)[1]
    if chosen.dtype == bool:
        if len(chosen) != count:
            raise StatModError(f"times must have {count} truth values: found {len(chosen)}")
        return np.flatnonzero(chosen)
    numbers = as_floats(chosen, "times")
    rule = f"times must be positions of columns of y, from 0 to {count - 1}"
    refuse(~np.isin(numbers, np.arange(count)), chosen, rule)
    return numbers.astype(np.intp)


def _statistic(fun: Statistic, y: Matrix, in_first: Mask) -> float:
    value = as_floats(fun(y[in_first], y[~in_first]), "the value of fun")
    if value.size != 1:
        raise StatModError(f"fun must return one number: found {value.size}")
    return float(value.item())


def _permuted_statistics(
    fun: Statistic, y: Matrix, in_first: Mask, observed: float, nsim: int, stream: RRandom
) -> Iterator[Vector]:
    """The statistic after each shuffle of the labels, in batches."""
    # A user's statistic may draw from the stream, so its shuffles cannot be drawn in advance.
    if fun is not meanT:
        for _ in progress(range(nsim), "permutations"):
            yield np.array([_statistic(fun, y, in_first[stream.sample_int(len(y)) - 1])])
        return
    batch = max(_VALUES_AT_ONCE // y.size, 16)
    for done in progress(range(0, nsim, batch), "permutations"):
        count = min(batch, nsim - done)
        with stream.twister.lock:
            shuffles = permutations(stream.twister, len(y), count, stream.rounding)
        yield relabelled_mean_t(y, in_first[shuffles], observed)


def _permutation_test(
    codes: Positions, y: Matrix, nsim: int, fun: Statistic, n0: float, stream: RRandom
) -> GrowthComparison:
    count = as_count(nsim, "nsim", least=1, most=_MOST_PERMUTATIONS)
    offset = as_number(n0, "n0")
    if not callable(fun):
        raise StatModError(f"fun must be a function of two matrices: found {fun!r}")
    in_first = codes == codes[0]
    observed = _statistic(fun, y, in_first)
    if np.isnan(observed):
        raise StatModError(
            "the statistic is missing for the observed groups: meanT needs a time at which "
            "each group has two values, and not all are equal"
        )
    as_big, undefined = 0.0, 0
    for statistics in _permuted_statistics(fun, y, in_first, observed, count, stream):
        sizes = np.abs(statistics)
        as_big += int((sizes > abs(observed)).sum()) + 0.5 * int((sizes == abs(observed)).sum())
        undefined += int(np.isnan(sizes).sum())
    if undefined:
        warn(f"the statistic is missing for {undefined} of the permutations, which are left out")
    p_value = np.divide(as_big + offset, count - undefined + offset)
    return GrowthComparison({"stat": observed, "p.value": float(p_value)})


@quiet_floats
def compareTwoGrowthCurves(
    group: VectorLike,
    y: MatrixLike,
    nsim: int = 100,
    fun: Statistic = meanT,
    n0: float = 0.5,
    *,
    rng: RRandom | None = None,
) -> GrowthComparison:
    """Permutation test between two groups of curves: statmod's ``compareTwoGrowthCurves``.

    Parameters
    ----------
    group : array_like
        The group of each curve. The one that appears first is the first argument of ``fun``.
    y : matrix or DataFrame
        A row for each individual and a column for each time. Values may be missing.
    nsim : int
        The number of random permutations.
    fun : callable
        The statistic, a function of the two groups' matrices.
    n0 : float
        Added to both counts in the p-value, so that it is never 0.
    rng : RRandom, optional
        The stream to draw from, in place of the one that ``set_seed`` starts.

    Returns
    -------
    RList
        ``stat``, and the two-sided ``p.value``, in which a tie counts as a half.

    Examples
    --------
    >>> y = [[1, 2], [2, 4], [3, 5], [3, 6], [4, 7], [6, 9]]
    >>> round(compareTwoGrowthCurves([1, 1, 1, 2, 2, 2], y, rng=RRandom(1)).p_value, 4)
    0.0597
    """
    curves = Curves(group, y)
    if (curves.codes < 0).any():
        raise StatModError("group must not have missing values")
    if len(curves.names) != 2:
        raise StatModError(f"Must be exactly 2 groups: group has {len(curves.names)}")
    return _permutation_test(curves.codes, curves.y, nsim, fun, n0, resolve_rng(rng))


@checked()
@quiet_floats
def compareGrowthCurves(
    group: VectorLike,
    y: MatrixLike,
    levels: VectorLike | None = None,
    nsim: int = 100,
    fun: Statistic = meanT,
    times: VectorLike | None = None,
    verbose: bool = True,
    adjust: Adjustment = "holm",
    n0: float = 0.5,
    *,
    rng: RRandom | None = None,
) -> RTable:
    """Permutation tests between all pairs of groups: statmod's ``compareGrowthCurves``.

    Parameters
    ----------
    group, y, nsim, fun, n0, rng
        As for ``compareTwoGrowthCurves``.
    levels : array_like, optional
        The groups to compare. By default, all with at least two curves, sorted as text.
    times : array_like, optional
        The columns to use: 0-based positions, names or truth values.
    verbose : bool
        Whether to print each pair and its statistic on the way.
    adjust : str
        A method of ``p_adjust``.

    Returns
    -------
    DataFrame
        ``Group1``, ``Group2``, ``Stat``, ``P.Value`` and ``adj.P.Value``. As in R, the sign of
        ``Stat`` follows the order in which the groups appear in the data, not that of the labels.

    Examples
    --------
    >>> plants = data("PlantGrowth")
    >>> set_seed(1)
    >>> compareGrowthCurves(plants.group, plants[["weight"]], verbose=False)
      Group1 Group2      Stat     P.Value adj.P.Value
    1   ctrl   trt1  1.191260 0.223880597  0.22388060
    2   ctrl   trt2 -2.134020 0.054726368  0.10945274
    3   trt1   trt2 -3.010099 0.004975124  0.01492537
    """
    curves, stream = Curves(group, y, times), resolve_rng(rng)
    match_arg(adjust, METHODS, "adjust")  # fail before the permutations, not after
    rows = []
    for first, second in itertools.combinations(curves.levels(levels, fewest_curves=2), 2):
        if first == second or not {first, second} <= set(curves.names):
            raise StatModError(
                f"levels must be distinct values of group: found {first!r} and {second!r}"
            )
        if verbose:
            print(for_console(f"{first} {second}"), end="", flush=True)
        pair = curves.members(first) | curves.members(second)
        test = _permutation_test(curves.codes[pair], curves.y[pair], nsim, fun, n0, stream)
        if verbose:
            print(" ", format_number(round_digits(test.stat, 2)), "")
        rows.append((first, second, test.stat, test.p_value, np.nan))
    columns = ["Group1", "Group2", "Stat", "P.Value", "adj.P.Value"]
    table = RTable(rows, columns=columns, index=pd.RangeIndex(1, len(rows) + 1))
    table["adj.P.Value"] = p_adjust([row[3] for row in rows], adjust)
    return table
