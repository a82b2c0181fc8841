"""Have each version of R write the files that tests/files/r_objects reads.

python -m r_reference.webr          # once
python -m r_reference.sample_files

Each file holds R's own answers beside the objects that they are about.
"""

from pathlib import Path

from pystatmod.crosscheck.session import run_r
from pystatmod.crosscheck.snapshots import restore
from r_reference.saved_files import CONTENT_OF_F, in_a_new_session, opened
from r_reference.webr import RELEASES, newer_r

FOLDER = Path(__file__).parent / "golden" / "files"

DATA = """
set.seed(5)
d <- data.frame(x = round(runif(24, 1, 3), 2), g = gl(3, 1, 24), k = rbinom(24, 9, 0.4),
  y = round(rgamma(24, 9, 3), 2))
new <- data.frame(x = c(1.5, 2.5), g = c("3", "1"))
"""

EVERY_VERSION = """
families <- list(gaussian(), poisson(), quasipoisson("sqrt"), Gamma(), Gamma(power(0.3)),
  inverse.gaussian(), quasi(), quasi("log", "mu"), quasi("log", "mu^2"), quasi("log", "mu^3"))
shares <- list(binomial(), binomial("probit"), binomial("cauchit"), quasibinomial("cloglog"),
  quasi("logit", "mu(1-mu)"))
fits <- list(lm(y ~ poly(x, 2) + g + splines::bs(x^3, 4), d))
for (family in families) fits <- c(fits, list(glm(k + 1 ~ splines::ns(x, 2) + g, family, d)))
for (family in shares) fits <- c(fits, list(glm(k/9 ~ scale(x), family, d, weights = rep(9, 24))))
answers <- list()
for (fit in fits) answers <- c(answers, list(list(summary = coef(summary(fit)),
  predicted = predict(fit, new, type = "response"), residuals = residuals(fit))))
values <- list(ids = as.character(99999:100001), sorted = sort(c(2.5, 1)), rows = 3:1,
  text = c("Z\\u00fcrich", NA), raw = as.raw(1:2), code = compiler::cmpfun(function(x) x + 1),
  s4 = methods::getClass("NULL"), clock = as.POSIXlt("2024-03-01 12:00", "UTC"), last = TRUE)
save(fits, answers, new, values, file = f, compress = "xz")
"""

# R 4.5 and later can write zstd, if they were built with it.
ZSTD = "saveRDS(datasets::cars, f, compress = 'zstd')"

# A start for scripts/fuzz_r_files.py.
SMALL_FIT = "saveRDS(lm(y ~ poly(x, 2) + g, d[1:7, ], weights = k, subset = -1), f)"

ODD_FITS = """
own <- function(name) structure(class = "link-glm", list(name = name, valideta = function(eta) TRUE,
  linkfun = function(mu) 2 * qlogis(mu), linkinv = function(eta) plogis(eta / 2),
  mu.eta = function(eta) dlogis(eta / 2) / 2))
renamed <- make.link("probit"); renamed$name <- "logit"
wider <- poisson(); wider$variance <- function(mu) 2 * mu
fits <- list(
  own_link = glm(cbind(k, 9 - k) ~ x, binomial(own("logit")), d),
  renamed_link = glm(cbind(k, 9 - k) ~ x, binomial(renamed), d),
  own_variance = glm(k ~ x, wider, d),
  own_method = glm(k ~ x + g, poisson, d, method = function(...) glm.fit(...)),
  local_function = local({sqrt <- function(x) x^0.4; lm(y ~ sqrt(x), d)}),
  inline_function = lm(y ~ sapply(x, function(v) if (v > 2) v else 0), d),
  by_do_call = do.call(lm, list(y ~ x, d, weights = d$x)),
  cut_down = lm(y ~ x + g, d, subset = -1),
  whole = lm(y ~ x + g, d),
  no_frame = lm(y ~ x + g, d, model = FALSE),
  no_qr = lm(y ~ x + g, d, qr = FALSE),
  empty = glm(k ~ 0 + offset(log(x)), poisson, d),
  long = lm(reformulate(sprintf("I(x^%d)", rep(1:2, 600)), "y", env = globalenv()), d),
  aov = aov(y ~ g, d)
)
fits$shrunk <- fits$whole; fits$shrunk$coefficients <- fits$whole$coefficients / 2
fits$trimmed <- glm(k ~ poly(x, 2) + g, poisson, d)
fits$trimmed[c("y", "model", "residuals", "fitted.values", "effects", "linear.predictors",
  "weights", "prior.weights", "data")] <- NULL
fits$trimmed$qr$qr <- NULL
fits$broken <- fits$whole; fits$broken$terms <- "lost"
invisible(Sys.setlocale("LC_COLLATE", "C"))
d$s <- rep(c("a", "B"), 12); new$s <- c("a", "B")
fits$c_locale <- glm(k ~ s + sqrt(x), poisson, d, model = FALSE)
fits$c_locale_dglm <- dglm::dglm(y ~ s + x, ~ s, data = d)
with_attribute <- d; contrasts(with_attribute$g) <- contr.helmert(3)
fits$factor_contrasts <- glm(k ~ g + x, poisson, with_attribute)
log <- function(x) base::log(x + 1)
contr.own <- function(n, ...) 2 * contr.sum(n, ...)
fits$global_function <- glm(k ~ log(x), poisson, d)
fits$global_offset <- glm(k ~ g, poisson, d, offset = log(x))
fits$own_contrast <- lm(y ~ g, d, contrasts = list(g = "contr.own"))
answers <- lapply(fits, function(fit) lapply(list(
  predicted = quote(predict(fit, new)), summary = quote(coef(summary(fit))),
  response = quote(predict(fit, new, type = "response")),
  smaller = quote(coef(update(fit, ~ . - x)))
), function(use) tryCatch(eval(use), error = function(e) NULL)))
save(fits, answers, new, file = f, compress = "xz")
"""


def write(name, code):
    answer = run_r(code, {})
    if answer.error is None:
        (FOLDER / name).write_bytes(opened(restore(answer.value)).read())
    print(name, answer.error or "written")


def in_global_environment(script):
    return f"evalq({{f <- tempfile()\n{script}\n{CONTENT_OF_F}}}, globalenv())"


def main():
    FOLDER.mkdir(exist_ok=True)
    write("odd_fits.RData", in_a_new_session(DATA + ODD_FITS))
    write("small_fit.rds", in_a_new_session(DATA + SMALL_FIT))
    write("from_4.2.RData", in_a_new_session(DATA + EVERY_VERSION))
    for version in RELEASES:
        with newer_r(version):
            write(f"from_{version}.RData", in_global_environment(DATA + EVERY_VERSION))
            if version == max(RELEASES):
                write("zstd.rds", in_global_environment(ZSTD))


if __name__ == "__main__":
    main()
