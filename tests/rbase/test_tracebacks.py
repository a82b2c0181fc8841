import traceback
from pathlib import Path

import pytest

from pystatmod import StatModError, data, glm, model_frame


def files_in_traceback(call, kind=StatModError):
    with pytest.raises(kind) as caught:
        call()
    return [Path(frame.filename).name for frame in traceback.extract_tb(caught.tb)]


def slip():
    glm("dist ~ log(sped)", data=data("cars"))


def test_a_slip_shows_only_the_users_frames(monkeypatch):
    monkeypatch.delenv("PYSTATMOD_TRACEBACK", raising=False)
    assert set(files_in_traceback(slip)) == {"test_tracebacks.py"}


def test_the_whole_traceback_can_be_had(monkeypatch):
    monkeypatch.setenv("PYSTATMOD_TRACEBACK", "1")
    assert "evaluate.py" in files_in_traceback(slip)


def test_any_other_error_keeps_its_frames():
    def bug():
        model_frame("~ f(x)", {"x": [1]}, env={"f": lambda x: 1 // 0})

    assert "evaluate.py" in files_in_traceback(bug, ZeroDivisionError)
