"""The stages of the formula engine import in one direction."""

import re
from pathlib import Path

import pytest

import pystatmod

STAGES = ["syntax", "values", "terms", "functions", "frame", "design"]


@pytest.mark.parametrize("stage", STAGES)
def test_a_stage_imports_only_earlier_ones(stage):
    files = list((Path(pystatmod.__file__).parent / "formulas" / stage).glob("*.py"))
    text = "".join(file.read_text("utf-8") for file in files)
    imported = set(re.findall(r"(?:from|import) pystatmod\.formulas(?:\.| import )(\w+)", text))
    assert stage in imported
    assert imported <= {"limits", *STAGES[: STAGES.index(stage) + 1]}
