"""Smooth functions of one variable, as tables of polynomials that are filled in on demand."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from pystatmod.rbase.values.arrays import Matrix, Vector

_DEGREE = 9
_PANELS_IN_BLOCK = 8
_NODES = chebyshev.chebpts1(_DEGREE + 1) / 2
_VANDERMONDE = polynomial.polyvander(_NODES, _DEGREE)
_ROWS_AT_ONCE = 1 << 14


class PanelTable:
    """``function`` interpolated on panels of one ``width``.

    The panels are fixed, so a value does not depend on what else has been asked for. It keeps 14
    digits if the function is analytic within six widths of the real line.
    """

    def __init__(self, function: Callable[[Vector], Vector], width: float) -> None:
        self._function, self._width = function, width
        self._blocks: dict[int, Matrix] = {}

    def _block(self, number: int) -> Matrix:
        if number not in self._blocks:
            centres = np.arange(_PANELS_IN_BLOCK) + float(number * _PANELS_IN_BLOCK)
            nodes = np.add.outer(_NODES, centres) * self._width
            values = self._function(nodes.ravel()).reshape(nodes.shape)
            self._blocks[number] = np.asarray(np.linalg.solve(_VANDERMONDE, values), np.float64)
        return self._blocks[number]

    def __call__(self, x: Vector, derivatives: int = 0) -> Matrix:
        """Rows of the values at a finite ``x``, and of so many derivatives."""
        result = np.zeros((derivatives + 1, len(x)))
        for start in range(0, len(x), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            place = x[rows] / self._width
            centre = np.rint(place)
            block, panel = np.divmod(centre.astype(np.int64), _PANELS_IN_BLOCK)
            numbers = np.unique(block)
            table = np.hstack([self._block(number) for number in numbers.tolist()])
            panel += numbers.searchsorted(block) * _PANELS_IN_BLOCK
            place -= centre
            for total in result[:, rows]:
                for coefficients in table[::-1]:
                    total *= place
                    total += coefficients.take(panel)
                table = table[1:] * (np.arange(1, len(table)) / self._width)[:, None]
        return result
