"""Random calls of the tweedie package, on parameters for which R's own densities are reliable."""

import numpy as np
import pandas as pd

from pystatmod.crosscheck.report import Tolerance
from r_reference.calls import after, both, random_call
from r_reference.cases.tweedie import CANCELLING, INTERPOLATED, ROOT, without_contrasts_warning
from r_reference.problems import pick
from r_reference.suite import DRAWS, Case

CASES = 500

PACKAGES = ("tweedie", "statmod")
SUMMED = Tolerance(1e-9, reason="R's series loses digits to its large terms")
SEARCHED = Tolerance(2e-5, reason="R's search for phi follows the errors of its density")


def _compound(rng, mu, phi, power):
    counts = rng.poisson(mu ** (2 - power) / (phi * (2 - power)))
    return rng.gamma(counts * (2 - power) / (power - 1), phi * (power - 1) * mu ** (power - 1))


def _distribution(rng):
    power, mu = round(rng.uniform(1.03, 1.9), 3), 10 ** rng.uniform(-1, 2, 5)
    phi = mu ** (2 - power) * 10 ** rng.uniform(-1, 1.3, 5)
    variables = {"y": _compound(rng, mu, phi, power), "p": rng.random(5), "mu": mu, "phi": phi}
    high = round(rng.uniform(2.05, 4), 3)
    variables |= {"size": rng.gamma(5, mu / 5), "small": mu ** (2 - high) * rng.uniform(0.02, 0.5)}
    code, tolerance = pick(
        rng,
        [
            (f"dtweedie(y, {power}, mu, phi)", INTERPOLATED),
            (f"dtweedie(size, {high}, mu, small)", INTERPOLATED),
            (f"dtweedie.series(y, {power}, mu, phi)", SUMMED),
            (f"dtweedie.saddle(y, {power}, mu, phi)", SUMMED),
            (f"tweedie.dev(y, mu, {power})", Tolerance(1e-11, floor=1, reason=CANCELLING.reason)),
            (f"qtweedie(p, {power}, mu, phi)", Tolerance(1e-9, floor=1, reason=ROOT.reason)),
            (f"rtweedie(5, {power}, mu, phi)", DRAWS),
        ],
    )
    return random_call(rng, code, variables, tolerance=tolerance, packages=PACKAGES)


def _model(rng):
    rows, power = int(rng.integers(60, 200)), round(rng.uniform(1.3, 1.7), 2)
    x, g, w = rng.uniform(-1, 1, rows), rng.choice(list("abc"), rows), rng.uniform(0.5, 2, rows)
    y = _compound(rng, np.exp(x + 0.5 * (g == "b")), 10 ** rng.uniform(-0.5, 0.6) / w, power)
    model = f"{pick(rng, ['y ~ x', 'y ~ x + g', 'y ~ g + offset(x)'])}, data=d"
    model += pick(rng, ["", "", ", weights=w"])
    if rng.random() < 0.6:
        shown = pick(rng, ["AICtweedie(fit)", "AICtweedie(fit, 2, 3)", "logLiktweedie(fit)"])
        r, py = after(both(shown), fit=both(f"glm({model}, family=tweedie({power}, 0))"))
    else:
        method = pick(rng, ["series", "series", "interpolation", "saddlepoint"])
        powers = "c(1.2, 1.35, 1.5, 1.65, 1.8)"
        r, py = both(f'tweedie.profile({model}, p.vec={powers}, method="{method}")')
        r = without_contrasts_warning(r)
    return Case(
        "tweedie",
        r,
        py.replace("weights=w", "weights='w'"),
        variables={"d": pd.DataFrame({"x": x, "g": g, "w": w, "y": y})},
        tolerance=SEARCHED,
        may_warn=("compat=False",),
        packages=PACKAGES,
    )


def generate(rng):
    return _model(rng) if rng.random() < 0.3 else _distribution(rng)
