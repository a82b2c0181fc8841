"""Forward selection of covariates for least squares."""

import numpy as np
from scipy.linalg import blas

from pystatmod.rbase.arguments import as_number
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import quiet_floats
from pystatmod.rbase.input_kinds import MatrixLike, VectorLike
from pystatmod.rbase.progress import progress
from pystatmod.rbase.values.arrays import Matrix, Positions, Vector
from pystatmod.solvers.least_squares import LM_TOLERANCE
from pystatmod.statmod.matrix_input import (
    finite_matrix,
    finite_vector,
)

# A residual shorter than this share of the original vector is rounding noise.
_NOISE = 1e-13


@checked(same_rows=("y", "x", "xkept"))
@quiet_floats
def forward(
    y: VectorLike,
    x: MatrixLike,
    xkept: MatrixLike | None = None,
    intercept: bool = True,
    nvar: int | None = None,
) -> Positions:
    """Order covariates by forward selection in a linear regression (R's ``forward``).

    Each step adds the column that most reduces the residual sum of squares. Columns that tie,
    or that can explain nothing more, come in their own order.

    Parameters
    ----------
    y : array_like
        The response.
    x : array_like
        The candidate covariates, one in each column.
    xkept : array_like, optional
        Covariates that are in the model from the start.
    intercept : bool
        Whether an intercept is in the model from the start.
    nvar : int, optional
        The most columns to choose; by default all of them.

    Returns
    -------
    ndarray
        Positions of columns of ``x``, from 0, in the order they enter. There are at most as
        many as the starting model has residual degrees of freedom.

    Examples
    --------
    >>> forward([1, 2, 3, 5], [[0, 1], [1, 2], [0, 3], [1, 4]])
    array([1, 0])
    """
    response = finite_vector(y, "y")
    rows = len(response)
    candidates = finite_matrix(x, "x", rows)
    kept = np.ones((rows, 1 if intercept else 0))
    if xkept is not None:
        kept = np.hstack([kept, finite_matrix(xkept, "xkept", rows)])
    count = candidates.shape[1] if nvar is None else as_number(nvar, "nvar")
    if min(rows, count, candidates.shape[1]) < 1:
        return np.empty(0, dtype=np.intp)

    selection = _ForwardPath(response, np.hstack([kept, candidates]))
    rank = sum(selection.enter(column) for column in range(kept.shape[1]))
    steps = int(min(count, candidates.shape[1], rows - rank))
    order = np.empty(steps, dtype=np.intp)
    for step in progress(range(steps), "forward"):
        order[step] = best = selection.best_column()
        selection.enter(best)
    return order - kept.shape[1]


class _ForwardPath:
    """The response and the columns, as residuals from the columns already in the model."""

    def __init__(self, response: Vector, columns: Matrix) -> None:
        self.residuals = response / (np.linalg.norm(response) or 1.0)
        self.columns = np.asfortranarray(columns)
        self.aliased_below = LM_TOLERANCE * self._lengths()
        self.waiting = np.ones(columns.shape[1], dtype=bool)

    def _lengths(self) -> Vector:
        squares: Vector = np.vecdot(self.columns.T, self.columns.T)
        return np.sqrt(squares)

    def best_column(self) -> int:
        lengths = self._lengths()
        gains = np.abs(self.residuals @ self.columns) / lengths
        gains[lengths <= self.aliased_below] = -1
        gains[~self.waiting] = -2
        return int(np.argmax(gains >= gains.max() - _NOISE))

    def enter(self, column: int) -> bool:
        """Take a column into the model, and say whether it raised the rank."""
        self.waiting[column] = False
        length = np.linalg.norm(self.columns[:, column])
        if length <= self.aliased_below[column]:
            return False
        direction = self.columns[:, column] / length
        self.residuals -= (direction @ self.residuals) * direction
        loadings = direction @ self.columns
        self.columns = blas.dger(-1.0, direction, loadings, a=self.columns, overwrite_a=True)
        return True
