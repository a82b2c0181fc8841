import sys

import matplotlib.pyplot as plt
import pytest

from pystatmod import example
from pystatmod.__main__ import main
from pystatmod.examples import example as runner

SCRIPT = '''"""A small example."""

from pystatmod import *

# Two numbers.
x = [
    1 / 3,
    2,
]
x
ax = plot(x)
ax.grid()
read_csv(text="1,2").shape
'''


@pytest.fixture(autouse=True)
def close_figures():
    plt.switch_backend("agg")
    yield
    plt.close("all")


@pytest.fixture
def small_topic(tmp_path, monkeypatch):
    (tmp_path / "two_numbers.py").write_text(SCRIPT)
    monkeypatch.setattr(runner, "TOPICS", tmp_path)


@pytest.mark.parametrize("topic", runner.topic_files())
def test_every_topic_runs(topic, capsys):
    example(topic)
    printed = capsys.readouterr().out
    assert ">>> from pystatmod import *" in printed
    assert " object at 0x" not in printed


def test_statements_are_echoed_and_results_printed(small_topic, capsys):
    example("two.numbers")
    printed = capsys.readouterr().out
    assert printed.startswith("# A small example.\n\n>>> from pystatmod import *\n\n")
    assert ">>> # Two numbers.\n>>> x = [\n...     1 / 3,\n...     2,\n... ]\n" in printed
    assert ">>> x\n[1] 0.3333333 2.0000000\n>>> ax = plot(x)\n>>> ax.grid()\n>>> " in printed
    assert "[1] 0 2\nWarning message:\nthe header" in printed


def test_without_matplotlib_plots_are_skipped(small_topic, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    assert main(["example", "two_numbers"]) == 0
    printed = capsys.readouterr().out
    assert printed.count("plot skipped") == 2
    assert "'plot' extra" in printed
    assert "[1] 0 2" in printed


def test_plots_can_be_saved(small_topic, tmp_path):
    assert main(["example", "two_numbers", "--save-plots", str(tmp_path / "new")]) == 0
    assert (tmp_path / "new" / "two_numbers-1.png").read_bytes().startswith(b"\x89PNG")


def test_no_topic_lists_the_titles(small_topic, capsys):
    assert main(["example"]) == 0
    assert capsys.readouterr().out == "two_numbers  A small example.\n"


def test_an_unknown_topic_fails_with_a_suggestion(small_topic, capsys):
    assert main(["example", "two_number"]) == 1
    assert "Did you mean 'two_numbers'?" in capsys.readouterr().err
