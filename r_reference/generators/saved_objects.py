"""Random nested objects, tables and fits, which R saves in every form and both sides read back."""

from pystatmod.crosscheck.session import run_r
from pystatmod.crosscheck.snapshots import restore
from r_reference.saved_files import CONTENT_OF_F, R_PLAIN
from r_reference.suite import Case, Tolerance

CASES = 300

LAST_BIT = Tolerance(
    rtol=2.3e-16, floor=0.0, reason="R's reader of ASCII files rounds twice; ours rounds correctly"
)
WORDS = r"""c("a", "", "NA", "two words", "tab\t\\ \"q\"?\n", "Z\u00fcrich", "\u4e2d\U1F600",
    iconv("Gen\u00e8ve", "UTF-8", "latin1"), strrep("x", 9), strrep("y", 2313))"""
# Vectors of length n that can hold an NA.
VECTORS = [
    "runif({n}) < 0.5",
    "sample(c(-2147483647L, 0L, 9L, 100000L), {n}, TRUE)",
    "rnorm({n}) * 10^sample(-30:30, {n}, TRUE)",
    "sample(c(0, Inf, -Inf, NaN, 1e5), {n}, TRUE)",
    f"sample({WORDS}, {{n}}, TRUE)",
    "paste0('id', sample(1e6, {n}))",
    "factor(sample(c('b', 'a', 'None'), {n}, TRUE), c('b', 'unused', 'None', 'a'))",
    "ordered(sample(c(2L, 10L, 100000L), {n}, TRUE))",
    ".Date(sample(c(-700000:-699000, 0:30000, 2932896), {n}, TRUE))",
    ".POSIXct(sample(2e9, {n}), sample(c('UTC', 'America/New_York', 'Asia/Kolkata'), 1))",
]
# Those that R stores as a recipe, and those that have no NA.
WHOLE_VECTORS = [
    "seq_len({n}) + 0L",
    "100000L:(99999L + {n})",
    "as.numeric(seq_len({n}))",
    "as.character(sample(9L, {n}, TRUE) * 100000L)",
    "as.character(sample(40, {n}, TRUE) * 25000.5)",
    "sort(runif({n}))",
    "complex({n}, rnorm({n}), rnorm({n}))",
    "as.raw(sample(0:255, {n}, TRUE))",
]
NO_COUNTERPART = [
    "NULL",
    "quote(f(x, , y = 1)[2])",
    "compiler::cmpfun(function(x, ...) { for (i in x) if (i) x <- c(x, function(a) a + 1); x })",
    "stats::poisson()$linkinv",
    "list2env(list(a = 1:3, f = sum), parent = emptyenv())",
    "methods::new('externalptr')",
    "methods::getClass('NULL')",
    "methods::setRefClass('Account', list(sum = 'numeric'), where = new.env())$new(sum = 1)",
    "y ~ x | g",
]
TERMS = ["x", "z", "g", "s", "o", "ok", "x:g", "poly(u, 2)", "splines::ns(u, 3)", "scale(z)"]
TERMS += ["log(u)", "I(2 * x)", "factor(k > 1)", "offset(u/10)", "cut(u, c(0, 3, 9))"]
DGLM_TERMS = ["x", "g", "s", "o", "log(u)", "poly(u, 2)", "splines::ns(x, 2)"]
DGLM_USES_IN_R = """list(coefficients = summary(fit)$coefficients, new = predict(fit, new),
    dispersion = summary(fit)$dispersion.summary$coefficients, residuals = residuals(fit))"""
DGLM_USES = """fit, new = x.fit, x.new
dict(coefficients=summary(fit).coefficients, new=predict(fit, new),
    dispersion=summary(fit).dispersion_summary.coefficients, residuals=residuals(fit))"""
FITTERS = [
    "lm(y ~ {}, d{})",
    "glm(y ~ {}, Gamma('log'), d{})",
    "glm(y ~ {}, gaussian, d{})",
    "glm(y ~ {}, quasi('log', 'mu'), d{})",
    "glm(count ~ {}, poisson, d{})",
    "glm(cbind(count, 30 - count) ~ {}, binomial(link), d{})",
    "glm(y * (count > 4) ~ {}, statmod::tweedie(1.4, 0), d{})",
]
ARGUMENTS = ["weights = k", "subset = u > 1.3", "offset = x/9", "na.action = na.exclude"]
ARGUMENTS += ["model = FALSE", "y = FALSE"]
DATA = """n <- 90
d <- data.frame(x = rnorm(n), z = replace(rnorm(n), 1:2, NA), u = runif(n, 1, 5),
  k = sample(3, n, TRUE), g = gl(3, 1, n, c("b", "C", "a")), s = sample(c("p", "Q"), n, TRUE),
  o = ordered(sample(3, n, TRUE)), ok = runif(n) < 0.5,
  y = rgamma(n, 9, 3), count = rbinom(n, 30, 0.2), spread = rnbinom(n, 2, mu = 6))
new <- d[c(9, 4, 7), ]; new$u <- new$u + 0.01
link <- sample(c("logit", "probit", "cloglog", "cauchit"), 1)
"""


def pick(rng, options):
    return options[rng.integers(len(options))]


def vector(rng, n):
    if rng.random() < 0.3:
        return pick(rng, WHOLE_VECTORS).format(n=f"{n}L")
    code = pick(rng, VECTORS).format(n=n)
    # The first element is left, so that the type shows in the values.
    return f"replace({code}, 1 + sample({n - 1}, 1), NA)" if n > 1 and rng.random() < 0.5 else code


def table(rng):
    n = pick(rng, [1, 3, 70, 300])
    columns = [f"column{i} = {vector(rng, n)}" for i in range(rng.integers(1, 5))]
    rows = pick(rng, ["", f"[sample({n}), , drop = FALSE]", f"[rep(1:{n}, 2), , drop = FALSE]"])
    return f"data.frame({', '.join(columns)}){rows}"


def array(rng):
    shape = rng.integers(2, 4, rng.integers(2, 4)).tolist()
    names = ", ".join(f"axis{i} = letters[1:{extent}]" for i, extent in enumerate(shape))
    values = pick(rng, VECTORS[: 6 if len(shape) > 2 else None]).format(n="prod(extents)")
    dimnames = pick(rng, ["NULL", f"list({names})"])
    return (
        f"local({{extents <- c({', '.join(map(str, shape))}); x <- {values}; "
        f"attr(x, 'dim') <- extents; attr(x, 'dimnames') <- {dimnames}; x}})"
    )


def nested(rng, depth):
    kind = rng.integers(7 if depth else 5)
    if kind == 0:
        return vector(rng, pick(rng, [1, 2, 9, 200]))
    if kind == 1:
        return f"setNames({vector(rng, 3)}, c('p', 'q', 'p'))"
    if kind < 5:
        return [table(rng), array(rng), pick(rng, NO_COUNTERPART)][kind - 2]
    tag = pick(rng, ["", "part{} = "])
    parts = [tag.format(i) + nested(rng, depth - 1) for i in range(rng.integers(5))]
    return f"list({', '.join(parts)})"


def saving(rng, value):
    """R code that writes ``value`` to ``f``, and Python's code for reading it from ``content``."""
    version, ascii = pick(rng, [2, 3, 3]), pick(rng, ["FALSE", "FALSE", "FALSE", "TRUE"])
    compress = pick(rng, ["FALSE", "'gzip'", "'bzip2'", "'xz'", "best"])
    best = "best <- if (nzchar(c(extSoftVersion(), zstd = '')['zstd'])) 'zstd' else TRUE"
    options = f"ascii = {ascii}, version = {version}, compress = {compress}"
    form = pick(rng, ["xdr = FALSE", "ascii = NA"])
    ways = [
        (f"saveRDS(x, f, {options}); x <- readRDS(f)", "readRDS({})"),
        (f"other <- sum; save(other, x, file = f, {options}); load(f)", "load({}).x"),
        (f"writeBin(serialize(x, NULL, {form}, version = {version}), f)", "readRDS({})"),
    ]
    write, read = ways[rng.choice(3, p=[0.5, 0.4, 0.1])]
    return f"{best}; x <- {value}; f <- tempfile(); {write}", read.format("opened(content)")


def some_terms(rng, terms, most):
    return " + ".join(rng.choice(terms, rng.integers(1, most + 1), replace=False))


def fitting(rng):
    kind = rng.choice(["other", "glm.nb", "dglm"], p=[0.6, 0.2, 0.2])
    if kind == "dglm":
        mean, dispersion = some_terms(rng, DGLM_TERMS, 3), some_terms(rng, DGLM_TERMS, 1)
        family = pick(rng, ["gaussian", "Gamma('log')", "inverse.gaussian('log')"])
        method = pick(rng, ["ml", "reml"])
        return f"dglm(y ~ {mean}, ~ {dispersion}, {family}, data = d, method = '{method}')"
    # glm.nb has no argument offset.
    allowed = [text for text in ARGUMENTS if kind == "other" or not text.startswith("offset")]
    arguments = "".join(f", {argument}" for argument in allowed if rng.random() < 0.25)
    fitter = pick(rng, FITTERS) if kind == "other" else "MASS::glm.nb(spread ~ {}, d{})"
    return fitter.format(some_terms(rng, TERMS, 4), arguments)


def fit_and_uses(rng):
    contrasts = pick(rng, ["'contr.treatment', 'contr.poly'", "'contr.sum', 'contr.helmert'"])
    call = fitting(rng)
    is_dglm = call.startswith("dglm")
    code = f"""{"library(dglm); " * is_dglm}{DATA}old <- options(contrasts = c({contrasts}))
        fit <- {call}; options(old)"""
    if is_dglm:
        return code, "list(fit = fit, new = new)", DGLM_USES_IN_R, DGLM_USES
    r = """list(coefficients = coef(summary(fit)), new = predict(fit, new, se.fit = TRUE)[1:2],
        residuals = residuals(fit), anova = anova(fit)[[2]], leverage = hatvalues(fit))"""
    py = """fit, new = x.fit, x.new; predicted = predict(fit, new, se_fit=True)
dict(coefficients=coef(summary(fit)), new={"fit": predicted.fit, "se.fit": predicted.se_fit},
    residuals=residuals(fit), anova=anova(fit).iloc[:, 1].to_numpy(), leverage=hatvalues(fit))"""
    return code, "list(fit = fit, new = new)", r, py


def generate(rng):
    is_fit = rng.random() < 0.3
    if is_fit:
        start, value, r, py = fit_and_uses(rng)
    else:
        start, value, r, py = "", nested(rng, 3), f"{R_PLAIN}plain(x)", "plain(x)"
    write, read = saving(rng, value)
    script = f"set.seed({rng.integers(10**6)}); {start}\n{write}"
    written = run_r(f"suppressWarnings({{{script}; {CONTENT_OF_F}}})", {})
    if written.error is not None:
        raise RuntimeError(f"R cannot write this file: {written.error}\n{script}")
    content = restore(written.value)
    return Case(
        "saved_fit" if is_fit else "saved_object",
        f"suppressWarnings({{{script}\n{r}}})",
        "from r_reference.saved_files import opened, plain\n"
        f"content = {str(content[0])!r}\nx = {read}\n{py}",
        may_warn=(
            "read as None",
            "rank-deficient",
            "these are R's numbers",
            "without re-estimating",
        ),
        **({} if is_fit else {"tolerance": LAST_BIT}),
    )
