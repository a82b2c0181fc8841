"""The shipped examples of statmod's fitters and families, run as they are beside R."""

import textwrap

from pystatmod.crosscheck.report import Tolerance
from pystatmod.examples.example import TOPICS
from r_reference.suite import case

WELDING = """
    w <- (welding + 1) / 2
    X <- cbind("1" = 1, B = w$Drying, C = w$Material)
    Z <- cbind("1" = 1, C = w$Material, H = w$Method, I = w$Preheating)
"""
# R's help pages name the factors by letter.
BY_LETTER = (
    'high[mean_terms].set_axis([*"1BC"], axis=1), high[spread_terms].set_axis([*"1CHI"], axis=1)'
)


def example(topic, r, result, **options):
    """Run the topic's script, and compare the Python expression ``result`` with R's last value."""
    script = (TOPICS / f"{topic}.py").read_text(encoding="utf-8")
    closing = "import matplotlib.pyplot; matplotlib.pyplot.close('all')"
    case(topic, textwrap.dedent(r), f"{script}{closing}\n{result}", **options)


example(
    "elda",
    "elda(c(2, 6, 9, 15, 21), c(50, 100, 200, 400, 800), 24, test.unit.slope = TRUE)",
    "doubling",
)
example(
    "fitNBP",
    """
    set.seed(1)
    fitNBP(matrix(rnbinom(40, mu = 4, size = 1.5), 10), c(1, 1, 2, 2), rep(50000, 4))
    """,
    "fit",
)
example("forward", "set.seed(1); y <- rnorm(10); forward(y, matrix(rnorm(50), 10))", "order + 1")
example(
    "glm_scoretest",
    """
    y <- c(20, 40, 40, 30)
    z <- glm.scoretest(glm(y ~ gl(2, 1, 4) + gl(2, 2, 4), poisson), c(0, 0, 0, 1))
    unname(c(z, chisq.test(matrix(y, 2), correct = FALSE)$statistic))
    """,
    "[z, pearson]",
)
example("glmgam_fit", "set.seed(1); glmgam.fit(cbind(1, 1:10), rgamma(10, 5), trace = TRUE)", "fit")
example(
    "glmnb_fit",
    "set.seed(1); glmnb.fit(cbind(1, 1:10), rnbinom(10, mu = 1:10, size = 5), 0.2)",
    "fit",
    # The trace starts with a slope of 0, which R and we print as different noise near 1e-17.
    ignore=("(output)",),
)
example(
    "matvec",
    "A <- matrix(1:12, 3); list(matvec(A, 1:4), vecmat(1:3, A))",
    "[matvec(table, range(1, 5)).to_numpy(), vecmat(range(1, 4), table).to_numpy()]",
)
example("mixedModel2", "mixedModel2(Y ~ SG + VP + V10 + EP, No, data = petrol)", "fit")
example(
    "mscale",
    "set.seed(1); u <- rnorm(100); c(sd(u), mscale(u))",
    "[samples.clean.std(), mscale(samples.clean)]",
)
example(
    "qresiduals",
    """
    set.seed(1); y <- rpois(20, 4); x <- 1:20
    qresiduals(glm(y ~ x, poisson))
    qr <- qresiduals(glm(rchisq(20, 1) ~ 1, Gamma), 2)
    qresiduals(glm(Days ~ Age, MASS::negative.binomial(2), quine))
    fit <- MASS::glm.nb(Days ~ Age, quine)
    qresiduals(fit)
    unname(c(qr, qresiduals(fit)))
    """,
    "np.r_[scores.skewed, qresiduals(fits['size estimated'])]",
)
example(
    "remlscore",
    WELDING + "    remlscore(welding$Strength, X, Z)",
    f"remlscore(welding.Strength.to_numpy(), {BY_LETTER})",
    # One covariance is 0, which R and we print as different noise near 1e-18.
    ignore=("(printed)",),
)
example(
    "remlscoregamma",
    WELDING + "    remlscoregamma(welding$Strength, X, Z)",
    f"remlscoregamma(welding.Strength.to_numpy(), {BY_LETTER})",
    tolerance=Tolerance(
        rtol=1e-8, reason="dispersions near 1e-6: shuffling the rows moves R's own fit by 2e-9"
    ),
)
example(
    "Digamma",
    """
    set.seed(1); y <- rchisq(20, df = 1); x <- 1:20
    d <- residuals(glm(y ~ x, family = Gamma(link = "log")))^2
    coef(summary(glm(d ~ x, family = Digamma(link = "log")), dispersion = 2))
    """,
    "coef(trend)",
)
example("logmdigamma", "logmdigamma(1e15)", "logmdigamma(1e15)")
example(
    "tweedie",
    """
    set.seed(1); y <- rgamma(20, shape = 5); x <- 1:20
    c(capture.output(glm(y ~ x, family = tweedie(var.power = 1, link.power = 1))),
      capture.output(glm(y ~ x, family = tweedie(var.power = 3, link.power = 0))))
    """,
    """x, y = series.x, series.y
first = glm("y ~ x", family=tweedie(var_power=1, link_power=1))
second = glm("y ~ x", family=tweedie(var_power=3, link_power=0))
f"{first}\\n{second}".splitlines()""",
)
