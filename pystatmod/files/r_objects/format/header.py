"""The start of a file, which says who wrote it and in what form."""

import re

from pystatmod.files.r_objects.format.streams import AsciiStream, BinaryStream, Stream
from pystatmod.files.unpacking import Allowance, DamagedFileError, Unpacker
from pystatmod.rbase.conditions import StatModError

_START = re.compile(rb"(?P<workspace>RD[XAB][23]\r?\n)?(?P<form>[XAB])\r?\n")
_FIRST_FORMAT = re.compile(rb"RD[XAB]1\r?\n")
_LONGEST_ENCODING_NAME = 63


def open_stream(content: bytes, workspace: bool, allowance: Allowance) -> Stream:
    """A stream that stands at the file's object. ``workspace`` says which kind is wanted."""
    unpacker = Unpacker(content)
    block = unpacker.block()
    if _FIRST_FORMAT.match(block):
        raise StatModError(
            "the file has the format of R before 1.4.0 (version=1): load it in R and save it again"
        )
    start = _START.match(block)
    if start is None:
        raise StatModError("unknown input format: R's save() or saveRDS() did not write the file")
    if start["workspace"] and not workspace:
        raise StatModError("the file was written by R's save(), not saveRDS(): read it with load")
    if workspace and not start["workspace"]:
        raise StatModError(
            "the file was written by R's saveRDS(), not save(): read it with readRDS"
        )
    rest = block[start.end() :]
    stream: Stream
    if start["form"] == b"A":
        stream = AsciiStream(rest, unpacker, allowance)
    else:
        is_little_endian = start["form"] == b"B" and not rest.startswith(b"\0")
        stream = BinaryStream(rest, unpacker, allowance, "<" if is_little_endian else ">")
    # The other two numbers are versions of R: the writer's, and the oldest that can read this.
    version, _, _ = stream.integer(), stream.integer(), stream.integer()
    if version not in (2, 3):
        raise StatModError(f"the file has format version {version}: only 2 and 3 can be read")
    if version == 3:
        length = stream.integer()
        if not 0 <= length <= _LONGEST_ENCODING_NAME:
            raise DamagedFileError("it names no encoding")
        stream.decoder.set_native(stream.characters(length))
    return stream
