import sys
from types import SimpleNamespace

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


def test_a_notebook_gets_one_output_that_ends_empty(monkeypatch, capsys):
    outputs = []

    def display(forms, raw, display_id):
        outputs.append(history := [forms["text/html"]])
        return SimpleNamespace(update=lambda forms, raw: history.append(forms["text/html"]))

    shell = SimpleNamespace(kernel=None)
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=display))
    monkeypatch.setattr(progress, "_QUIET_SECONDS", -1)
    monkeypatch.setattr(progress, "_NOTEBOOK_REFRESH_SECONDS", 0)
    assert list(progress.progress(range(3), "counting")) == [0, 1, 2]
    [history] = outputs
    assert '<progress value="2" max="3">' in history[1]
    assert history[-1] == capsys.readouterr().err == ""
