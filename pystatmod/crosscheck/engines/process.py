"""An R in a process of its own, which stays alive between requests."""

import collections
import contextlib
import os
import secrets
import shutil
import subprocess
import tempfile
import threading
import weakref
from collections.abc import Sequence
from pathlib import Path

from pystatmod.crosscheck.engines import ANSWER_R

SERVE_R = Path(__file__).with_name("serve.R")


class REnded(RuntimeError):
    """R's process ended before it had replied."""


class _Child:
    """One run of the command, with the folder through which messages pass."""

    def __init__(self, command: Sequence[str]) -> None:
        self.parent = os.getpid()
        self.folder = Path(tempfile.mkdtemp(prefix="pystatmod-"))
        places = {"PYSTATMOD_EXCHANGE": str(self.folder), "PYSTATMOD_ANSWER_R": str(ANSWER_R)}
        self.process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            # R cannot clear its temporary files away when it is killed, so they go in our folder.
            env=os.environ | places | {"TMPDIR": str(self.folder)},
        )
        self.stop = weakref.finalize(self, _stop, self.process, self.folder, self.parent)

    def exchange(self, request: bytes) -> bytes:
        assert self.process.stdin and self.process.stdout
        (self.folder / "request").write_bytes(request)
        token = secrets.token_hex().encode()
        with contextlib.suppress(OSError):  # the loop below reports a process that has ended
            os.write(self.process.stdin.fileno(), token + b"\n")
        said: collections.deque[bytes] = collections.deque(maxlen=10)
        for line in self.process.stdout:
            if token in line:
                return (self.folder / "reply").read_bytes()
            said.append(line)
        last_words = b"".join(said).decode(errors="replace").strip()
        raise REnded(f"R ended with status {self.process.wait()}. {last_words}".strip())


def _stop(process: "subprocess.Popen[bytes]", folder: Path, parent: int) -> None:
    if os.getpid() == parent:
        with process:
            process.kill()
        shutil.rmtree(folder, ignore_errors=True)


class RProcess:
    """A command that serves requests as ``serve.R`` does. It is started again if it has ended."""

    def __init__(self, command: Sequence[str]) -> None:
        self._command = command
        self._child: _Child | None = None
        self._lock = threading.Lock()

    def exchange(self, request: bytes) -> bytes:
        with self._lock:
            child = self._child
            # A forked Python must not share its parent's R.
            if child is None or child.parent != os.getpid() or child.process.poll() is not None:
                child = self._child = _Child(self._command)
            try:
                return child.exchange(request)
            except BaseException:
                self.close()
                raise

    def close(self) -> None:
        if self._child is not None:
            self._child.stop()
            self._child = None
