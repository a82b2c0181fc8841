"""The files that R code reads, on which its recorded answer depends."""

import hashlib
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

# R consults these for the likes of the time zone.
_SYSTEM_FOLDERS = ("/dev/", "/etc/", "/private/etc/", "/proc/", "/sys/", "/usr/share/")


def working_folder(script: Path, quoted: Iterable[str]) -> Path:
    """A script's own folder, unless only the current one has the files that it names."""
    own, current = script.resolve().parent, Path.cwd()
    found = {
        (os.path.exists(own / text), os.path.exists(current / text))
        for text in quoted
        if text.strip("./") and text != script.name
    }
    return current if (False, True) in found and (True, False) not in found else own


def named_files(quoted: Iterable[str], folder: Path) -> dict[Path, int]:
    """The files that code names, with their times. Compiled readers open these unseen by R."""
    paths = [folder / text for text in quoted]
    return {path.resolve(): path.stat().st_mtime_ns for path in paths if os.path.isfile(path)}


def unchanged(files: Mapping[Path, int]) -> list[Path]:
    """Those of ``named_files`` that have not been written since."""
    return [
        path for path, time in files.items() if path.exists() and path.stat().st_mtime_ns == time
    ]


def _digest(path: Path) -> str:
    """A fingerprint that does not depend on the line endings of a checkout."""
    digest = hashlib.sha256()
    with path.open("rb") as file:
        for line in file:
            digest.update(line.replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def digest_files(paths: Iterable[Path], base: Path) -> dict[str, str]:
    """Each file's fingerprint, by its path from ``base`` if the two share a folder."""
    digests, base = {}, base.resolve()
    for path in sorted(set(paths)):
        if path.is_file() and not path.as_posix().startswith(_SYSTEM_FOLDERS):
            is_near = path.parts[:2] == base.parts[:2]
            name = Path(os.path.relpath(path, base)) if is_near else path
            digests[name.as_posix()] = _digest(path)
    return digests


def changed_file(digests: Mapping[str, str], bases: Sequence[Path]) -> str:
    """What has become of the first file that is not as it was, or nothing.

    A file that was known by its full path is checked only on a machine that has it.
    """
    for name, digest in digests.items():
        found = [path for base in bases if (path := base / name).is_file()]
        if found and digest not in map(_digest, found):
            return f"another version of {name}"
        if not found and not Path(name).is_absolute():
            return f"{name}, which is missing"
    return ""
