"""How often dglm finds a dispersion effect in counts that have none, and how often it warns."""

import sys
import warnings

import numpy as np

import pystatmod as ps


def poisson(level):
    return ps.poisson(), lambda rng, x: (rng.poisson(level * np.exp(x)), 1)


def binomial(trials):
    return ps.binomial(), lambda rng, x: (
        rng.binomial(trials, 1 / (1 + np.exp(1 - x))) / trials,
        trials,
    )


def negative_binomial(level):
    return ps.negative_binomial(3), lambda rng, x: (
        rng.poisson(rng.gamma(3, level * np.exp(x) / 3)),
        1,
    )


DESIGNS = {
    **{f"Poisson, mean {level}": poisson(level) for level in (0.3, 1, 3, 10, 30)},
    **{f"binomial of {trials}": binomial(trials) for trials in (1, 5, 20, 100)},
    **{f"negative binomial, mean {level}": negative_binomial(level) for level in (1, 5, 50)},
}


def rejects_and_warns(family, draw, rng, rows: int) -> tuple[bool, bool]:
    x = np.linspace(-1, 1, rows)
    y, weight = draw(rng, x)
    table = {"x": x, "y": y, "w": np.full(rows, weight)}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit = ps.dglm("y ~ x", "~ x", family, data=table, weights="w")
    p_value = ps.summary(fit).dispersion_summary.coefficients.loc["x"].iloc[-1]
    return p_value < 0.05, any("[dglm-saddlepoint]" in str(one.message) for one in caught)


def main(runs: int = 200) -> None:
    rng, sizes = np.random.default_rng(1), (100, 2000)
    print("| counts |", " | ".join(f"{rows} rows: rejects, warns" for rows in sizes), "|")
    print("|---|---|---|")
    for name, design in DESIGNS.items():
        rates = (
            np.mean([rejects_and_warns(*design, rng, rows) for _ in range(runs)], axis=0)
            for rows in sizes
        )
        print(f"| {name} |", " | ".join(f"{a:.0%}, {b:.0%}" for a, b in rates), "|", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
