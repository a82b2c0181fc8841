"""Newer versions of R, from the npm package webr. Run this module to install them.

They run under Node.js without a network, and have stats and splines but no MASS, mgcv or statmod.
"""

import argparse
import contextlib
import os
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

from pystatmod.crosscheck.bridge import RNotAvailable, using_r
from pystatmod.crosscheck.engines.process import RProcess

# The release of webr that holds each version of R: 4.3.3, 4.4.2, 4.5.1 and 4.6.0.
RELEASES = {"4.3": "0.3.3", "4.4": "0.4.4", "4.5": "0.5.9", "4.6": "0.6.0"}


def _folder() -> Path:
    return Path(os.environ.get("PYSTATMOD_WEBR") or Path(__file__).parents[1] / ".webr").resolve()


def _alias(version: str) -> str:
    return "webr" + version.replace(".", "")


def webr_engine(version: str) -> RProcess:
    """An R of this version, which starts at its first request and lives until it is closed."""
    package = _folder() / "node_modules" / _alias(version)
    node = shutil.which("node")
    if node is None or not package.is_dir():
        raise RNotAvailable(
            f"R {version} needs Node.js and webr: run python -m r_reference.webr {version}", "webr"
        )
    return RProcess([node, str(Path(__file__).with_name("webr.cjs")), str(package)])


@contextlib.contextmanager
def newer_r(version: str) -> Iterator[None]:
    """Put every question in this block to one process of this version of R."""
    with contextlib.closing(webr_engine(version)) as engine, using_r(engine):
        yield


def install(versions: list[str]) -> None:
    folder = _folder()
    folder.mkdir(parents=True, exist_ok=True)
    packages = [f"{_alias(version)}@npm:webr@{RELEASES[version]}" for version in versions]
    options = ["--save-exact", "--no-package-lock", "--ignore-scripts", "--no-audit", "--no-fund"]
    npm = shutil.which("npm") or "npm"
    subprocess.run([npm, "install", "--prefix", folder, *options, "ws", *packages], check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Install into .webr, or into PYSTATMOD_WEBR.")
    parser.add_argument("versions", nargs="*", help=f"of {', '.join(RELEASES)}; all by default")
    versions = parser.parse_args().versions or list(RELEASES)
    if unknown := set(versions) - set(RELEASES):
        parser.error(f"no release of webr is known for R {min(unknown)}")
    install(versions)


if __name__ == "__main__":
    main()
