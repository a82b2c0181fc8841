"""Scaling the columns or the rows of a matrix."""

from typing import Any

import pandas as pd

from pystatmod.rbase.arguments import as_matrix, as_vector
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.input_kinds import MatrixLike, VectorLike
from pystatmod.rbase.values.arrays import Matrix


@quiet_floats
def matvec(M: MatrixLike, v: VectorLike) -> Matrix | pd.DataFrame:
    """Multiply each column of a matrix by one element of a vector (R's ``matvec``).

    Parameters
    ----------
    M : array_like
        A matrix. A vector counts as one column.
    v : array_like
        One factor for each column.

    Returns
    -------
    ndarray or DataFrame
        ``M @ diag(v)``, with the labels of ``M``.

    Examples
    --------
    >>> matvec([[1, 2], [3, 4]], [10, 100])
    array([[ 10., 200.],
           [ 30., 400.]])
    """
    matrix, factors = as_matrix(M, "M"), as_vector(v, "v")
    _check_length(len(factors), matrix.shape[1], "columns")
    return _labelled_like(matrix * factors, M)


@checked(same_rows=("v", "M"))
@quiet_floats
def vecmat(v: VectorLike, M: MatrixLike) -> Matrix | pd.DataFrame:
    """Multiply each row of a matrix by one element of a vector (R's ``vecmat``).

    Parameters
    ----------
    v : array_like
        One factor for each row.
    M : array_like
        A matrix. A vector counts as one column.

    Returns
    -------
    ndarray or DataFrame
        ``diag(v) @ M``, with the labels of ``M``.

    Examples
    --------
    >>> vecmat([10, 100], [[1, 2], [3, 4]])
    array([[ 10.,  20.],
           [300., 400.]])
    """
    matrix, factors = as_matrix(M, "M"), as_vector(v, "v")
    _check_length(len(factors), len(matrix), "rows")
    return _labelled_like(matrix * factors[:, None], M)


def _check_length(found: int, needed: int, side: str) -> None:
    if found != needed:
        raise StatModError(
            f"Dimensions do not match: v has {found} elements and M has {needed} {side}"
        )


def _labelled_like(product: Matrix, template: Any) -> Matrix | pd.DataFrame:
    if isinstance(template, pd.DataFrame | pd.Series):
        columns = template.columns if isinstance(template, pd.DataFrame) else None
        return pd.DataFrame(product, index=template.index, columns=columns, copy=False)
    return product
