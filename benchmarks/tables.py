"""The data that several areas use, as code that draws the same numbers in both languages."""

from r_reference.calls import in_python

NUMBERS = " + ".join(f"x{j}" for j in range(1, 11))
TABLE = """set_seed(1); n = {n}
d = pd.DataFrame({{f"x{{j}}": rnorm(n) for j in range(1, 11)}})
d["g"] = factor(np.ceil(10 * runif(n)).astype(int))
eta = 0.5 + 0.3 * d.x1 - 0.2 * d.x2 + 0.05 * (d.g.cat.codes + 1)
d["k"] = rpois(n, np.exp(eta.to_numpy()))
d["y"] = eta + np.exp(0.2 * d.x1 - 0.1 * d.x3) * rnorm(n)
"""
R_TABLE = """set.seed(1); n <- {n}
d <- setNames(as.data.frame(replicate(10, rnorm(n))), paste0("x", 1:10))
d$g <- factor(ceiling(10 * runif(n)))
eta <- 0.5 + 0.3 * d$x1 - 0.2 * d$x2 + 0.05 * as.integer(d$g)
d$k <- rpois(n, exp(eta))
d$y <- eta + exp(0.2 * d$x1 - 0.1 * d$x3) * rnorm(n)
"""
CLOTTING = 'clotting = data("clotting")'
R_CLOTTING = """clotting <- data.frame(u = c(5, 10, 15, 20, 30, 40, 60, 80, 100),
    lot1 = c(118, 58, 42, 35, 27, 25, 21, 19, 18))"""

# Each job is given the lines of set-up that define the names it uses.
DATA = {
    "u": ("u <- runif(1e6)", "u = runif(1e6)"),
    "x": ("x <- rexp(1e6)", "x = rexp(1e6)"),
    "p": ("p <- runif(1e4)^3", "p = runif(1e4) ** 3"),
    "tags": (
        "tags <- matrix(rpois(4e4, 200 * rexp(2e4)), 2e4)",
        "tags = rpois(4e4, 200 * rexp(2e4)).reshape(2, -1).T",
    ),
    "M": ("M <- matrix(rnorm(1e6), 1000)", "M = rnorm(1e6).reshape(1000, -1).T"),
    "Y": ("Y <- matrix(rnorm(200), 20)", "Y = rnorm(200).reshape(10, -1).T"),
    "counts": (
        "counts <- matrix(rnbinom(12e4, 3, mu = 20), 2e4)",
        "counts = rnbinom(12e4, 3, mu=20).reshape(6, -1).T",
    ),
    "text": (
        'text <- paste0("level", sample(50, 1e6, TRUE))',
        'text = pd.Series([f"level{i}" for i in sample(50, 1e6, True)])',
    ),
    "assay": (
        "assay <- list(c(2, 6, 9, 15, 21), 50 * 2^(0:4), rep(24, 5))",
        "assay = [[2, 6, 9, 15, 21], [50, 100, 200, 400, 800], [24] * 5]",
    ),
    "d": (
        "n <- 1e5; d <- data.frame(a = rnorm(n), b = runif(n), g = factor(sample(5, n, TRUE)))\n"
        "d$y <- (5 + d$a + d$b) * rgamma(n, 4, 4); d$k <- rpois(n, d$y); d$s <- rbinom(n, 1, d$b)",
        "n = 100000; d = pd.DataFrame(dict(a=rnorm(n), b=runif(n), g=factor(sample(5, n, True))))\n"
        'd["y"] = (5 + d.a + d.b) * rgamma(n, 4, 4); d["k"] = rpois(n, d.y)\n'
        'd["s"] = rbinom(n, 1, d.b)',
    ),
    "X": ("X <- model.matrix(~a + b + g, d)", 'X = model_matrix("~a + b + g", d).to_numpy()'),
    "fit": ("fit <- glm(k ~ a + b + g, poisson, d)", 'fit = glm("k ~ a + b + g", poisson, d)'),
    "both": ("both <- dglm(y ~ a + g, ~b, data = d)", 'both = dglm("y ~ a + g", "~b", data=d)'),
    "smooth": (
        "smooth <- gam(list(y ~ s(a), ~s(b)), gammals, d[1:5000, ])",
        'smooth = gam(["y ~ s(a)", "~s(b)"], gammals, d[:5000])',
    ),
    "csv": (
        "csv <- tempfile(); write.csv(d, csv, row.names = FALSE)",
        "import tempfile; file = tempfile.NamedTemporaryFile()\n"
        "d.to_csv(csv := file.name, index=False)",
    ),
}
for name, (formula, family, rows) in {
    "by_binom": ("s ~ b", "binomial()", 100_000),
    "by_gamma": ("y ~ b", "Gamma()", 100_000),
    "by_invgauss": ("y ~ b", "inverse.gaussian()", 100_000),
    "by_nbinom": ("k ~ b", "negative.binomial(4)", 100_000),
    "by_default": ("y ~ b", "gaussian()", 100_000),
    "by_tweedie": ("k ~ b", "tweedie(1.5, 0)", 5000),
}.items():
    DATA[name] = (
        f"{name} <- glm({formula}, {family}, d[1:{rows}, ])",
        f'{name} = glm("{formula}", {in_python(family)}, d[:{rows}])',
    )
