"""What a cell shows, in a real kernel."""

import os
import sys

import pytest

nbformat = pytest.importorskip("nbformat")
nbclient = pytest.importorskip("nbclient")
pytest.importorskip("ipykernel")

CELLS = [
    'from pystatmod import *\nfit = lm("dist ~ speed", data("cars"))',
    "plot(fit, which=1)",
    "plot(fit, which=1);",
    "plot(fitted(fit), residuals(fit)).get_ylabel()",
    'predict(fit, {"sped": [1]})',
]


def test_figures_show_once_and_errors_are_short(monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(sys.path))
    book = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS)))
    nbclient.NotebookClient(book, allow_errors=True, timeout=60).execute()
    shown = [[output.get("data", {}) for output in cell.outputs] for cell in book.cells]
    assert [sum("image/png" in data for data in cell) for cell in shown] == [0, 1, 1, 1, 0]
    assert {"text/plain": "'residuals(fit)'"} in shown[3]
    lines = "\n".join(book.cells[-1].outputs[0].traceback).splitlines()
    assert len(lines) <= 10
    assert "did you mean 'sped'" in lines[-3]
