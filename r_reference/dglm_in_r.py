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

# converged is ours alone, and R leaves valideta NULL in the dispersion family of a gamma fit.
NOT_IN_BOTH = ("converged", "*family$valideta")
