"""Fuzz readRDS and load. Only pystatmod's own errors and warnings may come out.

pip install atheris
python scripts/fuzz_r_files.py -max_total_time=60

The search starts from the files that R wrote for the tests.
"""

import contextlib
import io
import json
import re
import sys
import tempfile
import warnings
from pathlib import Path

import atheris

ROOT = Path(__file__).resolve().parents[1]
GOLDEN = ROOT / "r_reference" / "golden"
sys.path.insert(0, str(ROOT))

with atheris.instrument_imports(include=["pystatmod.files"]):
    from pystatmod import StatModError, StatModWarning, load, readRDS
    from pystatmod.files import unpacking

# Larger seeds slow the search more than they widen it.
LARGEST_SEED = 20_000


def seeds() -> list[bytes]:
    """R's files, decompressed so that a change reaches the parser."""
    files = [path.read_bytes() for path in (GOLDEN / "files").iterdir()]
    for path in (GOLDEN / "data").glob("*.json"):
        if re.match("file_|saved_", path.name):
            files.append(bytes.fromhex(max(re.findall("[0-9a-f]+", path.read_text()), key=len)))
        elif path.name.startswith("bytes_of_"):
            files.append(bytes(json.loads(path.read_text())["value"]["values"]))
    contents = [unpacking.read_content(io.BytesIO(content)) for content in files]
    return [content for content in contents if len(content) <= LARGEST_SEED]


def check(data: bytes) -> None:
    with contextlib.suppress(StatModError):
        (load if data.startswith(b"RD") else readRDS)(io.BytesIO(data))


if __name__ == "__main__":
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", StatModWarning)
    with tempfile.TemporaryDirectory() as corpus:
        for number, content in enumerate(seeds()):
            Path(corpus, str(number)).write_bytes(content)
        # Low limits, so that the time goes on many small files and not on a few large ones.
        unpacking.FREE_BYTES, unpacking.BYTES_PER_BYTE = 2**20, 200
        atheris.Setup([*sys.argv, corpus], check)
        atheris.Fuzz()
