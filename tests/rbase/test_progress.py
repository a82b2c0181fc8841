import sys

import pytest

from pystatmod.rbase import progress


@pytest.mark.parametrize(
    ("on_terminal", "quiet_seconds", "shown"),
    [(True, -1, True), (False, -1, False), (True, 1e9, False)],
)
def test_only_long_work_on_a_terminal_gets_a_bar(
    monkeypatch, capsys, on_terminal, quiet_seconds, shown
):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", quiet_seconds)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: on_terminal)
    assert list(progress.progress(range(5), "counting")) == list(range(5))
    assert ("counting" in capsys.readouterr().err) == shown
