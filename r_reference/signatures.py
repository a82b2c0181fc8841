"""Signatures written the same way from R's formals and from Python's functions.

An argument is ``name`` if it is required and ``name=default`` if not. A default that R computes,
such as ``ncol(x)``, is written as NULL, since Python spells it None.
"""

import inspect

import pystatmod
from pystatmod.formulas.syntax.spelling import r_name
from pystatmod.rbase.printing.formatting import number_text

R_SIGNATURE = """
signature <- function(f, optional = character()) {
  defaults <- formals(f)
  written <- function(name) {
    if (identical(defaults[[name]], quote(expr = )))
      return(if (name %in% optional) paste0(name, "=NULL") else name)
    value <- defaults[[name]]
    if (is.call(value) && value[[1]] == "~") value <- deparse(value)
    paste0(name, "=", if (is.null(value) || is.call(value)) "NULL" else as.character(value))
  }
  paste(vapply(names(defaults), written, ""), collapse = ", ")
}
"""


def _written(parameter):
    name, value = r_name(parameter.name), parameter.default
    if value is parameter.empty:
        return name
    if value is None or isinstance(value, bool):
        value = "NULL" if value is None else str(value).upper()
    elif isinstance(value, tuple):
        value = "NULL"
    elif callable(value):
        value = r_name(value.__name__)
    return f"{name}={value if isinstance(value, str) else number_text(value)}"


def signature(name, after_dots=()):
    """The signature of our export for R's function ``name``, less our keyword-only additions."""
    exported = name.replace(".", "_")
    if not hasattr(pystatmod, exported):
        return "(not exported)"
    parameters = inspect.signature(getattr(pystatmod, exported)).parameters
    written = [_written(p) for p in parameters.values() if p.kind is p.POSITIONAL_OR_KEYWORD]
    dots = ["..." for p in parameters.values() if p.kind is p.VAR_KEYWORD]
    return ", ".join([*written, *dots, *(_written(parameters[name]) for name in after_dots)])
