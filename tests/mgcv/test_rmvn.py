"""What rmvn refuses. R draws from a wrong distribution if V is indefinite."""

import numpy as np
import pytest

from pystatmod import StatModError, rmvn


@pytest.mark.parametrize(
    ("n", "mu", "covariance", "message"),
    [
        (2, [0, 0], [[1, 2], [2, 1]], "semi-definite: found the eigenvalue -1"),
        (2, [0, 0], [[1, 0.5], [0, 1]], "not symmetric"),
        (2, [0, 0], [[1, 0, 0], [0, 1, 0]], "square"),
        (2, [0, 0], [[1, np.nan], [np.nan, 1]], "finite"),
        (2, [0], np.eye(2), "mu dimensions wrong"),
        (3, np.zeros((2, 2)), np.eye(2), "mu dimensions wrong"),
        (-1, [0, 0], np.eye(2), "n must"),
    ],
)
def test_bad_arguments(n, mu, covariance, message):
    with pytest.raises(StatModError, match=message):
        rmvn(n, mu, covariance)
