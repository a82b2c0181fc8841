"""The shipped examples of statmod's distributions, quadrature and tests, run beside R."""

from pystatmod.crosscheck.report import Tolerance
from r_reference.cases.fitter_examples import example
from r_reference.suite import CLOSED_FORM

PLANTS = "compareGrowthCurves(PlantGrowth$group, as.matrix(PlantGrowth$weight))"
QUIET_PLANTS = f"{PLANTS[:-1]}, verbose = FALSE)"

example(
    "invgauss",
    """
    set.seed(1); q <- rinvgauss(10, dispersion = 0.5)
    c(q, pinvgauss(q, dispersion = 0.5), qinvgauss(1e-20, 1.5, NULL, 0.7, FALSE),
      qinvgauss(-1e-20, 1.5, NULL, 0.7, log.p = TRUE))
    """,
    "[*draws.x, *pinvgauss(draws.x, shape=2), *extreme]",
    tolerance=CLOSED_FORM,
)
example("gauss_quad", 'gauss.quad(10, "laguerre", 5)', "rule", tolerance=CLOSED_FORM)
example(
    "gauss_quad_prob",
    'gauss.quad.prob(32, "gamma", alpha = 5)',
    "gamma_rule",
    tolerance=CLOSED_FORM,
)
example(
    "expectedDeviance",
    """
    set.seed(1); rpois(1e4, 3); rbinom(1e4, 10, 0.01); rgamma(1e4, 5); y <- rnbinom(1e4, 5, mu = 10)
    list(simulated = mean(MASS::negative.binomial(5)$dev.resids(y, rep(10, 1e4), 1)),
         curve = expectedDeviance(seq(0.001, 0.11, length.out = 200), binom.size = 10)$mean,
         approximated = expectedDeviance(10, "negative.binomial", nbinom.size = 5)$mean)
    """,
    "dict(simulated=deviances.negbin.mean(), curve=in_ten_trials.mean, "
    "approximated=exact['negbin'].mean)",
    tolerance=CLOSED_FORM,
    tolerances={"approximated": Tolerance(1.5e-3, reason="R approximates; ours is the exact sum")},
)
example(
    "growthcurve",
    f"set.seed(1); {PLANTS}; set.seed(1); {QUIET_PLANTS}",
    "set_seed(1); compareGrowthCurves(plants.group, curves); rough",
    tolerance=CLOSED_FORM,
)
example(
    "meanT",
    f"""
    set.seed(1); y1 <- matrix(rnorm(12), 4); y2 <- matrix(rnorm(12), 4); {PLANTS}
    c(meanT(y1, y2), runif(1))
    """,
    "[meanT(control, treated), runif(1)]",
    tolerance=CLOSED_FORM,
)
example(
    "hommel_test",
    'set.seed(1); p <- sort(runif(100))[1:10]; c(p, p.adjust(p, "hommel"), hommel.test(p))',
    "np.r_[tests.p, tests.adjusted, tests.kept]",
    tolerance=CLOSED_FORM,
)
example("permp", "permp(0:5, 99, 6, 6)", "permp(range(6), 99, 6, 6)", tolerance=CLOSED_FORM)
example(
    "power_fisher_test",
    "set.seed(1); power.fisher.test(0.5, 0.9, 20, 20)",
    "power[20]",
    tolerance=CLOSED_FORM,
)
example(
    "sage_test",
    "c(sage.test(c(0, 5, 10), c(0, 30, 50), 10000, 15000), binom.test(5, 35, 0.4)$p.value)",
    "[*tags.p, tags.binomial[1]]",
    tolerance=CLOSED_FORM,
)
