"""Running R code and collecting everything that it does."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from pystatmod.crosscheck.bridge import (
    RNotAvailable,
    from_r,
    r_function,
    start_r,
    texts_from_r,
    to_r,
)
from pystatmod.crosscheck.snapshots import Snapshot

# Code that uses one of these names gets the package attached. statmod is attached if installed.
_PACKAGE_NAMES = {
    "MASS": r"glm\.nb|negative\.binomial|theta\.ml|rnegbin",
    "dglm": r"(anova\.)?dglm(\.control|\.constant)?",
    "mgcv": r"gam|gammals|gaulss|smoothCon",
    "nlme": r"gls|lme",
    "splines": r"ns|bs",
    "tweedie": r"[dpqr]tweedie|qres\.tweedie",
}

_ATTACH = """function(package) {
  quietly <- function(x) suppressWarnings(suppressPackageStartupMessages(x))
  if (!quietly(require(package, character.only = TRUE, quietly = TRUE, warn.conflicts = FALSE)))
    return(character())
  utils::packageDescription(package)$Version
}"""

# The code runs in the global environment, as in a script, because anova.dglm looks for its data
# there. The user's variables, options and random stream are put back afterwards. A bare
# C locale, as on most CI machines, sorts levels in English during the call.
_RUN = """function(code, variables, want_printed) {
  global <- globalenv()
  saved <- as.list(global, all.names = TRUE)
  saved_options <- options()
  saved_kind <- RNGkind()
  on.exit({
    options(saved_options)
    if (!identical(RNGkind(), saved_kind)) suppressWarnings(do.call(RNGkind, as.list(saved_kind)))
    rm(list = ls(global, all.names = TRUE), envir = global)
    list2env(saved, global)
  })
  if (capabilities("ICU") && grepl("^(C|POSIX)($|[.])", Sys.getlocale("LC_COLLATE"))) {
    icuSetCollate(locale = "en_US")
    on.exit(Sys.setlocale("LC_COLLATE", Sys.getlocale("LC_COLLATE")), add = TRUE)
  }
  options(width = 80L, digits = 7L, device = function(...) grDevices::pdf(NULL))
  if (length(variables)) list2env(variables, global)
  boxed <- list(NULL)
  warned <- failure <- absent <- printed <- character()
  output <- utils::capture.output(tryCatch(
    withCallingHandlers(
      boxed <- list(eval(parse(text = code, keep.source = FALSE), global)),
      warning = function(w) {
        warned <<- c(warned, conditionMessage(w))
        invokeRestart("muffleWarning")
      },
      message = function(m) {
        if (!inherits(m, "packageStartupMessage")) cat(conditionMessage(m))
        invokeRestart("muffleMessage")
      }),
    error = function(e) {
      failure <<- conditionMessage(e)
      if (inherits(e, "packageNotFoundError")) absent <<- e$package
    }) -> unused)
  value <- boxed[[1L]]
  if (want_printed && (is.list(value) || is.object(value)))
    printed <- tryCatch(
      paste(suppressWarnings(utils::capture.output(print(value))), collapse = "\\n"),
      error = function(e) character())
  list(boxed, printed, output, warned, failure, absent)
}"""


@dataclass(frozen=True)
class Answer:
    """What R did with a piece of code."""

    value: Snapshot | None
    printed: str | None = None
    output: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: str | None = None
    versions: dict[str, str] = field(default_factory=dict)


def run_r(
    code: str,
    variables: Mapping[str, Snapshot | None] | None = None,
    *,
    packages: Iterable[str] = (),
    printed: bool = True,
) -> Answer:
    """Run R code with these variables defined. An R error is reported in the answer."""
    r = start_r()
    versions = _attach_packages(code, packages)
    boxed, text, output, warned, failure, absent = r_function(_RUN)(
        r.StrSexpVector([code]),
        to_r({"type": "list", "components": dict(variables or {})}),
        printed,
    )
    error = "".join(texts_from_r(failure)) if len(failure) else None
    if len(absent):
        raise _missing_package(absent[0])
    if error and "could not find function" in error and "statmod" not in versions:
        raise _missing_package("statmod")
    return Answer(
        value=from_r(boxed),
        printed=re.sub(r"\n<(environment|bytecode): .*>", "", text[0]) if len(text) else None,
        output=texts_from_r(output),
        warnings=list(dict.fromkeys(texts_from_r(warned))),
        error=error,
        versions=versions,
    )


def r_version() -> str:
    return str(r_function("function() as.character(getRversion())")()[0])


def _attach_packages(code: str, named: Iterable[str]) -> dict[str, str]:
    needed = set(named) | {
        package
        for package, pattern in _PACKAGE_NAMES.items()
        if re.search(rf"(?<![\w.])({pattern})\s*\(|\b{package}::", code)
    }
    versions = {"R": r_version()}
    for package in sorted(needed | {"statmod"}):
        version = r_function(_ATTACH)(package)
        if len(version):
            versions[package] = version[0]
        elif package in needed:
            raise _missing_package(package)
    return versions


def _missing_package(package: str) -> RNotAvailable:
    return RNotAvailable(
        f'the R package {package} is not installed: in R, run install.packages("{package}")',
        package,
    )
