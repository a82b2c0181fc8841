"""The Tweedie family's deviance on long vectors, which takes a shorter route."""

import numpy as np
import pytest

import pystatmod as ps


@pytest.mark.parametrize("power", [1.001, 1.02, 1.5, 1.98, 1.999])
def test_long_vectors_have_the_deviance_of_short_ones(power):
    rng, deviance = np.random.default_rng(1), ps.tweedie(power, 0).dev_resids
    mu, weights = rng.lognormal(5, 2, 4000), rng.uniform(0, 2, 4000)
    y = mu * rng.gamma(rng.poisson(0.5, 4000))
    y[:10] = mu[:10]
    pieces = zip(*(np.split(values, 4) for values in (y, mu, weights)), strict=True)
    whole, short = deviance(y, mu, weights), np.concatenate([deviance(*p) for p in pieces])
    np.testing.assert_allclose(whole, short, rtol=1e-11, atol=1e-9)
    assert not whole[:10].any()
