import numpy as np
import pytest
from scipy import integrate

from pystatmod import mscale


@pytest.mark.parametrize("u", [[1, 2, np.inf], [1, 1, 1e6, 1e6, 1e6], [0, 0, 1e-9, 1, 1], [1, 1e9]])
def test_mean_loss_is_half_its_maximum(u):
    def loss(z):
        knots = np.minimum([0, 1.5, 3.5, 8], z)
        return integrate.trapezoid(np.interp(knots, [0, 1.5, 3.5, 8], [0, 1.5, 1.5, 0]), knots)

    assert np.mean([loss(value / (0.212 * mscale(u))) for value in u]) == pytest.approx(3.75)


def test_limits():
    assert np.isnan(mscale([]))
    assert mscale([1, np.inf, -np.inf]) == np.inf
