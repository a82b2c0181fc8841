"""R's tweedie package."""

from benchmarks.jobs import job
from benchmarks.work import Script, Work

CLAIMS = "set_seed(1); x = runif(5000, -1, 1); y = rtweedie(5000, 1.5, np.exp(x), 2)"
R_CLAIMS = "set.seed(1); x <- runif(5000, -1, 1); y <- rtweedie(5000, 1.5, exp(x), 2)"
DATA = {
    "claims": (
        "claims <- data.frame(x = runif(1e4)); claims$y <- rtweedie(1e4, 1.5, exp(claims$x), 2)",
        "claims = pd.DataFrame(dict(x=runif(10_000)))\n"
        'claims["y"] = rtweedie(10_000, 1.5, np.exp(claims.x), 2)',
    ),
    "fitted_claims": (
        "fitted_claims <- glm(y ~ x, tweedie(1.5, 0), claims)",
        'fitted_claims = glm("y ~ x", tweedie(1.5, 0), claims)',
    ),
}

# R's likelihood at the first power is NaN on these data, so the other six are compared.
HEADLINE = [
    Work(
        "tweedie_profile, 5,000 rows and 7 powers",
        Script(CLAIMS, 'tweedie_profile("y ~ x", data=dict(x=x, y=y))', "result.L[1:]"),
        Script(f"library(tweedie); {R_CLAIMS}", "tweedie.profile(y ~ x)", "result$L[-1]"),
        target=10,
        rtol=1e-6,
    )
]

EXPORTS = [
    job(call, rtol=1e-6, data=DATA, packages=("tweedie",))
    for call in (
        "dtweedie(claims$y, 1.5, 1, 2)",
        "dtweedie.series(claims$y, 1.5, 1, 2)",
        "dtweedie.saddle(claims$y, 1.5, 1, 2)",
        "tweedie.dev(claims$y, 1, 1.5)",
        "qtweedie(ppoints(100), 1.5, 1, 2)",
        "rtweedie(10000, 1.5, 1, 2)",
        "AICtweedie(fitted_claims, 2)",
        "logLiktweedie(fitted_claims, 2)",
    )
]
