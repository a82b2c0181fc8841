"""Running R's dglm, and telling from its own fit when it has broken down."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from pystatmod.crosscheck.session import Answer
from r_reference.judging.verdicts import Verdict
from r_reference.suite import Case, Outcome

# R fits two throwaway glms for the null deviances, and their warnings say nothing about the dglm.
# It also prints a Tweedie power, and warns of any factor response.
QUIETLY = """quietly <- function(code) withCallingHandlers(code,
  message = function(m) if (startsWith(conditionMessage(m), "p:")) invokeRestart("muffleMessage"),
  warning = function(w) {
    throwaway <- any(vapply(sys.calls(), function(f) identical(f[[1]], quote(glm.fit)), NA))
    if (throwaway || grepl("factor response|not meaningful", conditionMessage(w)))
      invokeRestart("muffleWarning")
  })
"""

# When a throwaway glm fails, the fit is lost with it. This patch lets R's dglm go on with the null
# deviance that the glm would have given, or with NA if a unit deviance is zero. It is for cases on
# which R as shipped has failed, and these are counted apart.
SURVIVE_NULL_DEVIANCE = """dglm <- dglm::dglm
environment(dglm) <- list2env(parent = environment(dglm), list(
  glm.fit = function(x, y, weights, offset, family) tryCatch(
    suppressWarnings(stats::glm.fit(x, y, weights, offset = offset, family = family)),
    error = function(e) if (grepl("amma", family$family) && any(y <= 0)) NA else
      sum(family$dev.resids(y, weighted.mean(y, weights), weights)))))
"""

# converged is ours alone, and R leaves valideta NULL in the dispersion family of a gamma fit.
NOT_IN_BOTH = ("converged", "*family$valideta")

# anova.dglm refits inside its own package, where it would not find the patched dglm. R's constant
# is NaN for a quasibinomial response of 1, which it moves to 7/6 where we move it to 5/6. Its
# start, and its Digamma deviance, fail if an exactly fitted row rounds to a deviance below zero,
# and the throwaway glm then prints all the deviances.
_PATCH = (
    SURVIVE_NULL_DEVIANCE
    + """anova.dglm <- dglm::anova.dglm
environment(anova.dglm) <- globalenv()
environment(dglm)$dglm.constant <- function(y, family, weights) {
  tweedie.p <- parent.frame()$tweedie.p
  if (family$family == "quasibinomial") y[y == 1] <- 5 / 6
  dglm::dglm.constant(y, family, weights)
}
environment(dglm)$unitdeviance.digamma <- function(y, mu)
  ifelse(y > 0, statmod::unitdeviance.digamma(ifelse(y > 0, y, 1), mu), NA)
environment(dglm)$glm.fit <- local({
  noisy <- environment(dglm)$glm.fit
  function(...) { capture.output(fit <- noisy(...)); fit }
})
environment(dglm)$lm.fit <- function(x, y, ...) {
  start <- parent.frame()
  if (anyNA(suppressWarnings(y)))
    y <- with(start, dfamily$linkfun(ifelse(d > 0, d, 1 / 6)) - doffset)
  fit <- stats::lm.fit(x, y, ...)
  exact <- abs(fit$fitted.values - y) <= 1e-13 * (abs(y) + mean(abs(fit$residuals)))
  fit$fitted.values[exact] <- y[exact]
  fit
}
"""
)

# The documented breakdown that R's own fit shows, or "".
_FAULT_OF = """fault_of <- function(code) {
  replaced <- FALSE
  fit <- tryCatch(error = function(e) NULL, suppressMessages(withCallingHandlers(code,
    warning = function(w) replaced <<- replaced || grepl("attempt to cont", conditionMessage(w)))))
  if (is.null(fit)) return("an error")
  phi <- fitted(fit$dispersion.fit)
  vanishing <- phi <= 10 * min(phi)
  shown <- c(
    "misaligned rows" = !identical(rownames(fit$model), rownames(fit$dispersion.fit$model)),
    "impossible values replaced" = replaced,
    "dispersions fall to zero" = any(phi == .Machine$double.eps) || min(phi) <= 1e-8 * max(phi) &&
      max(abs(fit$y - fitted(fit))[vanishing]) <= 1e-9 * max(abs(fit$y)),
    "impossible means" = !fit$family$validmu(fitted(fit)),
    "leverages of 1 in an empty mean model" = fit$method == "reml" && fit$rank == 0,
    "no convergence" = fit$iter == 50)
  c(names(which(shown)), "")[1]
}
"""
RAN_OUT = "no convergence"
FAILED = "an error"
NO_OPTIMUM = ("likelihood is unbounded", "stopped at boundary value", "did not converge")


@dataclass(frozen=True)
class DoubleGlmCase(Case):
    """A case that runs R's dglm. ``fits`` has R code for each model that R fits on the way."""

    fits: Mapping[str, str] = field(default_factory=dict)
    prelude: str = ""

    @property
    def is_patched(self) -> bool:
        return _PATCH in self.prelude

    def preceded_by(self, code: str, **changes: Any) -> Self:
        return replace(self, r=code + self.r, prelude=code + self.prelude, **changes)

    def faults(self, outcome: Outcome, answer: Answer) -> dict[str, str]:
        listed = ", ".join(f"fault_of({code})" for code in self.fits.values())
        found = self.ask_r_for(f"{self.prelude}{_FAULT_OF}c({listed})").value["values"]
        return {name: fault for name, fault in zip(self.fits, found, strict=True) if fault}

    def detours(self) -> Iterator[tuple[Verdict, Case]]:
        yield Verdict.PATCHED, self.preceded_by(_PATCH)
