"""The frame and model matrix of a saved fit, checked against the numbers that R stored."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from pystatmod.files.r_objects.fits.code import MissingCode
from pystatmod.files.r_objects.fits.context import Context
from pystatmod.files.r_objects.fits.frames import (
    absent_frame,
    in_c_locale,
    rebuilt_frame,
    stored_frame,
)
from pystatmod.files.r_objects.fits.stored_qr import StoredQR
from pystatmod.files.r_objects.fits.variables import saved_contrast
from pystatmod.files.r_objects.format.objects import NULL, RObject
from pystatmod.formulas.design.design import Design, build_design, compact_design
from pystatmod.formulas.frame.frame import Frame
from pystatmod.formulas.functions.contrast_schemes import SCHEMES
from pystatmod.formulas.terms.terms_formula import Terms
from pystatmod.formulas.values.kinds import Factor, is_logical
from pystatmod.rbase.conditions import StatModError, gathered_warnings


def _stored_contrasts(fit: RObject, terms: Terms) -> dict[str, Any]:
    """The component ``contrasts``, under our names for the variables."""
    theirs = fit["terms"].attribute("dataClasses").attribute("names").texts()
    ours = dict(zip(theirs, terms.variable_names, strict=False))
    return {
        ours[name]: saved_contrast(item) for name, item in fit["contrasts"].items() if name in ours
    }


def _guesses(
    frame: Frame, stored: dict[str, Any], inherited: dict[str, Any]
) -> Iterator[dict[str, Any]]:
    """The contrasts to try. A dglm stores none for its dispersion, so R's options are guessed."""
    if stored:
        yield stored
        return
    names = frame.terms.variable_names[1:]
    known = {name: inherited[name] for name in names if name in inherited}
    ordered = {
        name: isinstance(value, Factor) and value.ordered
        for name in names
        if is_logical(value := frame.values[name])
        or (isinstance(value, Factor) and value.contrasts is None)
    }
    yield known
    for of_ordered in SCHEMES if any(ordered.values()) else ["contr.poly"]:
        for of_others in SCHEMES if ordered else ():
            yield {name: of_ordered if ordered[name] else of_others for name in ordered} | known


def _with_contrasts(frame: Frame, contrasts: dict[str, Any]) -> Frame:
    """The frame with factors that keep their contrasts when terms are added or dropped."""
    for name, contrast in contrasts.items():
        if isinstance(value := frame.values[name], Factor) and not callable(contrast):
            frame.values[name] = replace(value, contrasts=contrast)
    return frame


def _matching_design(
    frame: Frame, contrasts: dict[str, Any], names: list[str], qr: StoredQR | None
) -> Design | None:
    try:
        design = compact_design(frame, contrasts)
    except StatModError:
        return None
    if len(design.column_names) != len(names):
        return None
    return (
        design
        if (design.column_names == names if qr is None else qr.is_of(design.matrix))
        else None
    )


def restore_design(
    fit: RObject, terms: Terms, qr: StoredQR | None, context: Context
) -> tuple[Frame, Design]:
    """The frame and the design. The design's matrix is None if the file has no trace of it."""
    names = fit["coefficients"].attribute("names").texts()
    stored = _stored_contrasts(fit, terms)
    inherited = {name: saved_contrast(item) for name, item in context.fit["contrasts"].items()}
    frame = stored_frame(fit, terms, context)
    trial = frame or rebuilt_frame(fit, terms, context)
    with gathered_warnings():
        # A dglm stores no xlevels, so the order of its text is a guess too.
        for candidate in filter(None, [trial, trial and in_c_locale(trial)]):
            for contrasts in _guesses(candidate, stored, inherited):
                if design := _matching_design(candidate, contrasts, names, qr):
                    named = design._replace(column_names=names)
                    return _with_contrasts(candidate, contrasts), named
        # Only the layout of the columns is to be had. Their values come from the QR.
        shell = absent_frame(fit, terms, context)
        usable = {name: contrast for name, contrast in stored.items() if not callable(contrast)}
        rowless = shell.without_rows() if frame is None else frame
        design = build_design(rowless, usable)
    if len(design.column_names) != len(names):
        raise StatModError("its terms and contrasts do not give its coefficients")
    contrasts = (design.contrasts or {}) | {n: stored[n] for n in stored if n not in usable}
    if len(usable) == len(stored) and (frame is not None or (trial and fit["data"] is not NULL)):
        # The fit's own data give other columns than R's did, so new data would too.
        if not contrasts or frame is None:
            context.note_unknown_cause()
        else:
            contrasts = dict.fromkeys(contrasts, MissingCode("the saved fit's own contrasts"))
    matrix: Any = None if qr is None else qr.model_matrix()
    return frame or shell, Design(matrix, names, design.assign, contrasts or None)
