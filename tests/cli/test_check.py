import shutil
from pathlib import Path

import pytest

from pystatmod.cli.main import main

ANALYSES = Path(__file__).parents[2] / "docs" / "reproducing"


@pytest.fixture(autouse=True)
def _without_r(tmp_path, monkeypatch):
    for path in ANALYSES.glob("elda.*"):
        shutil.copy(path, tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("R_HOME", raising=False)


def test_the_status_follows_the_differences_that_count(capsys):
    with open("elda.py", "a") as port:
        port.write("Dose[0] += 0.001\nResponses[0] += 1\n")
    command = ["check", "elda.R", "elda.py", "--replay", "elda.json"]
    assert main([*command, "--rtol", "1e-3"]) == 1
    assert capsys.readouterr().out.startswith("First difference: Responses\n")
    assert main([*command, "--rtol", "1e-3", "--ignore", "Resp*"]) == 0
    assert "2 agree, 0 differ, 1 not compared" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("elda.R elda.py", "R was not found"),
        ("other.R elda.py", "cannot open the script other.R"),
        ("elda.R other.py", "cannot open the script other.py"),
        ("other.R", "cannot open the script other.R"),
        ("elda.py elda.R", "the R script comes first"),
        ("elda.R elda.py --replay other.json", "cannot open the record"),
        ("elda.R elda.py --record elda.py", "not a script"),
        ("elda.R elda.py --rtol -1", "must not be negative"),
        ("elda.R --rtol 1", "--rtol needs the Python script"),
    ],
)
def test_what_prevents_a_comparison_gives_status_2(capsys, arguments, message):
    assert main(["check", *arguments.split()]) == 2
    assert message in capsys.readouterr().err


def test_the_r_script_alone_is_listed(capsys):
    assert main(["check", "elda.R"]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["elda", "5", "elda"] in rows
    assert ["library", "1", "not", "offered"] in rows
