"""From a file, however it was saved, to its text."""

import codecs
import re

from pystatmod.rbase.conditions import StatModError, warn

_OTHER_FORMATS = {
    rb"PK\x03\x04": "a zip archive or an Excel workbook: unpack it, or save the sheet as CSV",
    rb"\xd0\xcf\x11\xe0": "an Excel workbook: save the sheet as CSV",
    rb"RD[XA][23]\n": "an R workspace: read it with load",
    rb"X\n\0\0\0": "a saved R object: read it with readRDS",
}
# UTF-32 first, since its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_R_ENCODINGS = {"utf-8-bom": "utf-8", "ucs-2le": "utf-16-le", "ucs-2be": "utf-16-be"}


def _evident_encoding(content: bytes) -> str:
    """UTF-8, unless the zero bytes of Latin text show unmarked UTF-16."""
    start = content[:2000]
    for offset, encoding in enumerate(["utf-16-be", "utf-16-le"]):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    return "utf-8"


def _decode(content: bytes, encoding: str) -> str:
    for start, description in _OTHER_FORMATS.items():
        if re.match(start, content):
            raise StatModError(f"the file is not text but {description}")
    marked = next(
        (name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark)), ""
    )
    chosen = marked or _R_ENCODINGS.get(encoding.lower(), encoding) or _evident_encoding(content)
    try:
        return content.decode(chosen)
    except LookupError:
        raise StatModError(f"fileEncoding names no known encoding: found {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        problem = f"line {line} of the file is not valid {chosen.upper()}"
        if marked or encoding or chosen != "utf-8":
            raise StatModError(f"{problem}: check the file, or set fileEncoding") from None
        word = content[max(0, error.start - 10) : error.start + 10].decode("cp1252", "replace")
    try:
        text = content.decode("cp1252")
    except UnicodeDecodeError:
        raise StatModError(f'{problem}: name its encoding, as in fileEncoding="cp1250"') from None
    if "\0" not in text:
        warn(
            f"{problem}, so it was read as Western European Windows text, giving {word!r}. "
            'Confirm with fileEncoding="cp1252", or name another code page'
        )
    return text


def as_lines(content: bytes | str, encoding: str = "") -> str:
    """The text of a file, with no byte-order mark and a plain newline after every line."""
    text = _decode(content, encoding) if isinstance(content, bytes) else content
    # Old DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return text if text.endswith("\n") else text + "\n"
