"""How often the 95% interval of a Gamma log-link dglm covers the true slope of the mean."""

import warnings

import numpy as np

import pystatmod as ps

DATA_SETS, ROWS, SLOPE = 1000, 500, 1.0


def simulate(stream: ps.RRandom) -> dict[str, np.ndarray]:
    x, z = stream.rnorm(ROWS), stream.runif(ROWS)
    mu, phi = np.exp(1 + SLOPE * x), np.exp(z - 1)
    return {"x": x, "z": z, "y": stream.rgamma(ROWS, shape=1 / phi, scale=mu * phi)}


def main() -> None:
    warnings.simplefilter("ignore", ps.StatModWarning)
    stream = ps.RRandom(1)
    tables = [simulate(stream) for _ in range(DATA_SETS)]
    for compat in (True, False):
        fits = [ps.dglm("y ~ x", "~ z", ps.Gamma("log"), data=d, compat=compat) for d in tables]
        # Where R's iteration breaks down, R has no interval and compat=True gives the true fit.
        fits = [fit for fit in fits if not (compat and fit._exact)]
        slopes, errors = np.array([ps.summary(fit).coefficients.loc["x"][:2] for fit in fits]).T
        covered = np.mean(np.abs(slopes - SLOPE) <= 1.96 * errors)
        print(
            f"compat={compat}: {len(fits)} fits, coverage {covered:.1%}, "
            f"standard deviation of the slope {slopes.std(ddof=1):.4f}"
        )


if __name__ == "__main__":
    main()
