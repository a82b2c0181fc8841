"""Running R's dglm without the noise that the page of differences lists."""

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

# When a throwaway glm fails, the fit is lost with it. After this code, R's dglm goes on with the
# null deviance that the glm would have given, or with NA if a unit deviance is zero.
SURVIVE_NULL_DEVIANCE = """dglm <- dglm::dglm
environment(dglm) <- list2env(parent = environment(dglm), list(
  glm.fit = function(x, y, weights, offset, family) tryCatch(
    suppressWarnings(stats::glm.fit(x, y, weights, offset = offset, family = family)),
    error = function(e) if (grepl("amma", family$family) && any(y <= 0)) NA else
      sum(family$dev.resids(y, weighted.mean(y, weights), weights)))))
"""

# converged is ours alone, and R leaves valideta NULL in the dispersion family of a gamma fit.
NOT_IN_BOTH = ("converged", "*family$valideta")
