"""R's readRDS and load."""

from collections.abc import MutableMapping
from typing import Any

from pystatmod.files.r_objects.fits.converter import FitConverter
from pystatmod.files.r_objects.format.header import open_stream
from pystatmod.files.r_objects.format.objects import NULL, RObject
from pystatmod.files.r_objects.format.parser import parse
from pystatmod.files.r_objects.format.recursion import complete
from pystatmod.files.r_objects.values.converter import Place
from pystatmod.files.unpacking import (
    Allowance,
    DamagedFileError,
    Source,
    stored_content,
    within_memory,
)
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.values.rlist import RList


def _named_objects(parsed: RObject, workspace: bool) -> dict[str, RObject]:
    if not workspace:
        return {"x": parsed}
    if parsed is not NULL and parsed.kind != "pairlist":
        raise DamagedFileError("it holds no list of objects")
    return dict(parsed.items())


@quiet_floats
def _read(file: Source, workspace: bool, trusted: bool) -> RList:
    content = stored_content(file)
    if isinstance(content, str):
        raise StatModError('file must be a path, or a file opened with mode "rb"')
    allowance = Allowance(len(content), "If you trust it, pass trusted=True", unlimited=trusted)
    with within_memory():
        stream = open_stream(content, workspace, allowance)
        saved = _named_objects(parse(stream, allowance), workspace)
        converter = FitConverter(allowance, saved if workspace else {})
        objects = RList(
            (name, complete(converter.value(item, Place(name)))) for name, item in saved.items()
        )
    if (text := stream.decoder.guessed) is not None:
        warn(f"the file does not say how {text[:80]!r} is encoded, so it was read as Latin-1")
    converter.warn_of_losses()
    return objects


def readRDS(file: Source, *, trusted: bool = False) -> Any:
    """R's ``readRDS``: the object that ``saveRDS`` wrote. R is not needed, and nothing is run.

    Parameters
    ----------
    file : path or binary file
    trusted : bool
        Lift the limit on how much a small file may unpack to.

    Returns
    -------
    object
        A DataFrame for a data frame or a labelled matrix, a Categorical for a factor, a Series
        for a named vector, an array or a number for other vectors, an ``RList`` for a named list
        and a list for an unnamed one. An lm, glm, glm.nb or dglm comes back as a fit. What has no
        Python counterpart, such as code and environments, becomes None with a warning.

    Examples
    --------
    >>> trial = readRDS("trial.rds")  # doctest: +SKIP
    """
    return _read(file, False, trusted)[0]


def load(
    file: Source, envir: MutableMapping[str, Any] | None = None, *, trusted: bool = False
) -> RList:
    """R's ``load``: the objects that ``save`` wrote, converted as ``readRDS`` converts them.

    Parameters
    ----------
    file : path or binary file
    envir : dict, optional
        Also store each object here, with underscores for the dots in its name. Pass ``globals()``
        to have them as variables, as in R.
    trusted : bool
        Lift the limit on how much a small file may unpack to.

    Returns
    -------
    RList
        The objects, by name.

    Examples
    --------
    >>> trial = load("study.RData").trial  # doctest: +SKIP
    """
    objects = _read(file, True, trusted)
    if envir is not None:
        envir.update({name.replace(".", "_"): value for name, value in objects.items()})
    return objects
