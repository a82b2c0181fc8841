"""The ways to reach an R. Each hands a request to ``answer.R`` and brings back its reply."""

from pathlib import Path
from typing import Protocol

ANSWER_R = Path(__file__).with_name("answer.R")


class Engine(Protocol):
    def exchange(self, request: bytes) -> bytes:
        """R's reply to a request. Both are in the form that ``wire`` reads and writes."""
