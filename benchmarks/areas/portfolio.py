"""Tweedie models of an insurance portfolio, whose factors have many levels."""

from benchmarks.work import Script, Work

POLICIES = """set_seed(1); n = {n}
zone, car = np.ceil({levels} * runif(n)), np.ceil(12 * runif(n))
d = pd.DataFrame(dict(zone=factor(zone), car=factor(car), x=rnorm(n)))
mu = np.exp(np.sin(zone) / 3 + np.cos(car) / 5 + d.x.to_numpy() / 5)
d["y"] = rgamma(n, rpois(n, np.sqrt(mu) / 2), scale=2 * np.sqrt(mu))
"""
R_POLICIES = """set.seed(1); n <- {n}
zone <- ceiling({levels} * runif(n)); car <- ceiling(12 * runif(n))
d <- data.frame(zone = factor(zone), car = factor(car), x = rnorm(n))
mu <- exp(sin(zone) / 3 + cos(car) / 5 + d$x / 5)
d$y <- rgamma(n, rpois(n, sqrt(mu) / 2), scale = 2 * sqrt(mu))
"""
MEAN = "y ~ zone + car + x"
GLM = f'summary(glm("{MEAN}", tweedie(1.5, 0), d)).coefficients'
DGLM = f'summary(dglm("{MEAN}", "~ car + x", tweedie(1.5, 0), data=d, compat=False)).coefficients'
ESTIMATES = "result.iloc[:, 0]"


def beside_glum(name: str, timed: str, n: int, levels: int, target: float, rtol: float) -> Work:
    """glum is timed on its fit alone, at its own tolerance. R would take minutes."""
    policies = POLICIES.format(n=n, levels=levels)
    glum = Script(
        f"{policies}from glum import GeneralizedLinearRegressor as Glum, TweedieDistribution\n"
        'X = d[["zone", "car", "x"]]',
        "Glum(family=TweedieDistribution(1.5), alpha=0, drop_first=True).fit(X, d.y)",
        "[result.intercept_, result.coef_]",
    )
    return Work(
        f"{name}, {n:,} policies in {levels:,} zones",
        Script(policies, timed, ESTIMATES),
        None,
        peers={"glum": glum},
        peer_target=target,
        peer_rtol=rtol,
    )


def tweedie_glm(n: int, levels: int) -> Work:
    return beside_glum("Tweedie glm", GLM, n, levels, 1.5, 1e-4)


def tweedie_dglm(n: int, levels: int) -> Work:
    # The true dispersion is constant, so the means are close to a glm's.
    return beside_glum("Exact Tweedie dglm", DGLM, n, levels, 1 / 5, 5e-2)


HEADLINE = [
    Work(
        "Tweedie glm, 20,000 policies in 200 zones",
        Script(POLICIES.format(n=20_000, levels=200), GLM, ESTIMATES),
        Script(
            R_POLICIES.format(n=20_000, levels=200),
            f"coef(summary(glm({MEAN}, tweedie(1.5, 0), d)))",
            "result[, 1]",
        ),
        target=50,
    ),
    tweedie_glm(200_000, 500),
    tweedie_glm(200_000, 2000),
    tweedie_dglm(200_000, 500),
]

SCALING = [
    (tweedie_glm(200_000, 500), tweedie_glm(2_000_000, 500)),
    (tweedie_dglm(200_000, 500), tweedie_dglm(2_000_000, 500)),
]
