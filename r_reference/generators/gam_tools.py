"""Random calls of rmvn, of the families' links, and of anova on several fits of gam."""

import numpy as np
import pandas as pd

from pystatmod.crosscheck.report import Tolerance
from r_reference.calls import after, both, random_call
from r_reference.cases.gam_digest import LIST, REFERENCE_MGCV, calls
from r_reference.suite import Case

CASES = 150

# A draw or a link can be near zero by cancellation.
_SUMS = Tolerance(rtol=1e-11, floor=0.1)
_RELEASES = {"mgcv": REFERENCE_MGCV}


def _draws(rng: np.random.Generator) -> Case:
    size, n = int(rng.integers(1, 9)), int(rng.choice([1, 2, 30]))
    root = rng.normal(size=(size + 3, size)) * 10.0 ** rng.integers(-3, 4, size)
    variables = {
        "mu": rng.normal(size=(n, size) if rng.random() < 0.3 else size),
        "V": root.T @ root,
    }
    options = {"packages": ("mgcv",), "tolerance": _SUMS, "ignore": LIST}
    return random_call(rng, f"rmvn({n}, mu, V)", variables, **options)


def _links(rng: np.random.Generator) -> Case:
    family = both(
        rng.choice([f"gammals(b={-rng.integers(1, 12)})", f"gaulss(b={rng.random() / 9})"])
    )
    return Case(
        "links",
        f"l <- {family.r}$linfo[[2]]; list(l$linkinv(eta), l$mu.eta(eta), l$linkfun(mu))",
        "from pystatmod import set_r_version\n"
        f'with set_r_version("4.2"):\n    l = {family.py}.linfo[1]\n'
        "[l.linkinv(eta), l.mu_eta(eta), l.linkfun(mu)]",
        variables={"eta": rng.normal(0, 15, 8), "mu": rng.uniform(0.1, 5, 8)},
        tolerance=_SUMS,
        ignore=LIST,
        releases=_RELEASES,
    )


def _comparison(rng: np.random.Generator) -> Case:
    x, z = rng.random((2, 150))
    f = rng.choice(list("abc"), 150, p=[0.7, 0.2, 0.1])
    y = rng.gamma(rng.uniform(1, 9), np.exp(np.sin(6 * x) + z / 2))
    means = rng.choice(["x", "s(x, k=6)", "s(x, k=6) + f", "s(x, k=6) + z"], 3, replace=False)
    fits = {
        name: calls(f"y ~ {mean}", rng.choice(["~ 1", "~ z"]))
        for name, mean in zip("abm", means, strict=True)
    }
    test = rng.choice(["", ', test="Chisq"', ', test="F"'])
    table = after(both(f"anova(a, b, m{test})"), **fits)
    return Case(
        "anova",
        *table,
        variables={"d": pd.DataFrame({"y": y, "x": x, "z": z, "f": f}, index=range(1, 151))},
        shuffle="d",
        shuffles=6,
        tolerance=Tolerance(rtol=1e-6, floor=0.1),
        releases=_RELEASES,
    )


def generate(rng: np.random.Generator) -> Case:
    return rng.choice([_draws, _links, _comparison], p=[0.6, 0.2, 0.2])(rng)
