"""Recorded R answers: readable JSON files with a format version."""

import hashlib
import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from pystatmod.crosscheck.read_files import changed_file
from pystatmod.crosscheck.session import Answer
from pystatmod.crosscheck.snapshots import Snapshot
from pystatmod.rbase.conditions import StatModError

FORMAT = "pystatmod-r-record"
FORMAT_VERSION = 2
# What the record of a whole script has as its inputs.
SCRIPT = "script"


@dataclass(frozen=True)
class Record:
    """R's answer, with the code and a digest of the variables that it answers.

    ``files`` has a digest of each file that R read. They came with version 2 of the format, as did
    the records of scripts. Any other record is still written as version 1.
    """

    code: str
    inputs: str
    answer: Answer
    files: Mapping[str, str] = field(default_factory=dict)

    def to_json(self) -> str:
        answer = self.answer
        fields = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION if self.files or self.inputs == SCRIPT else 1,
            "versions": answer.versions,
            "code": self.code.split("\n"),
            "inputs": self.inputs,
            **({"files": self.files} if self.files else {}),
            "error": answer.error,
            "warnings": answer.warnings,
            "output": answer.output,
            "printed": None if answer.printed is None else answer.printed.split("\n"),
        }
        lines = [
            f" {_compact(key)}: {_lines(value) if isinstance(value, list) else _compact(value)},"
            for key, value in fields.items()
        ]
        return "\n".join(["{", *lines, f' "value": {_tree(answer.value, 1)}', "}", ""])

    def write(self, path: Path) -> None:
        """Replace the file in one step, so that an interruption leaves the old record."""
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f".{os.getpid()}.{digest_text(path.name)}.draft")
        try:
            draft.write_text(self.to_json(), encoding="utf-8", newline="\n")
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def outdated_by(self, code: str, inputs: str, bases: Sequence[Path]) -> str:
        """What this was recorded from that is no longer so, or nothing."""
        if self.code != code:
            return "another version of the R code" if "\n" in code else f"other code: {self.code}"
        return "other data" if self.inputs != inputs else changed_file(self.files, bases)

    @classmethod
    def read(cls, path: Path) -> Self:
        try:
            fields = json.loads(path.read_text(encoding="utf-8-sig"))
            if fields["format"] != FORMAT:
                raise ValueError(f"its format is {fields['format']!r}")
            if fields["format_version"] > FORMAT_VERSION:
                raise ValueError(
                    f"format version {fields['format_version']} needs a newer pystatmod"
                )
            answer = Answer(
                value=fields["value"],
                printed=None if fields["printed"] is None else "\n".join(fields["printed"]),
                output=fields["output"],
                warnings=fields["warnings"],
                error=fields["error"],
                versions=fields["versions"],
            )
            return cls("\n".join(fields["code"]), fields["inputs"], answer, fields.get("files", {}))
        except (KeyError, TypeError, ValueError) as error:
            cause = f"it lacks the field {error}" if isinstance(error, KeyError) else error
            raise StatModError(f"{path} cannot be read as a recorded R answer: {cause}") from error


def digest_inputs(variables: Mapping[str, Snapshot | None]) -> str:
    """A fingerprint of the variables at six digits, so that it is the same on every platform.

    Times keep all their digits.
    """
    if not variables:
        return ""

    def rounded_unless_time(node: dict[str, Any]) -> dict[str, Any]:
        if isinstance(node.get("time"), str) or not isinstance(node.get("values"), list):
            return node
        return node | {"values": [f"{v:.6g}" if type(v) is float else v for v in node["values"]]}

    rounded = json.loads(json.dumps(variables), object_hook=rounded_unless_time)
    return digest_text(json.dumps(rounded, sort_keys=True))


def digest_text(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def _compact(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _lines(texts: list[str]) -> str:
    if len(texts) < 2:
        return _compact(texts)
    return "[\n" + ",\n".join(f"  {_compact(text)}" for text in texts) + "\n ]"


def _tree(node: Snapshot | None, depth: int) -> str:
    """A snapshot as JSON, with one line for each vector."""
    if node is None or not node.get("components"):
        return _compact(node)
    head = _compact({key: value for key, value in node.items() if key != "components"})[:-1]
    body = ",\n".join(
        f"{' ' * (depth + 1)}{_compact(name)}: {_tree(item, depth + 1)}"
        for name, item in node["components"].items()
    )
    return f'{head}, "components": {{\n{body}\n{" " * depth}}}}}'
