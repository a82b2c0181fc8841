"""What a piece of benchmarked work is."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Script:
    """Code that makes data, an expression to time, and the numbers to check in its ``result``."""

    setup: str
    timed: str
    answer: str = "result"


@dataclass(frozen=True)
class Work:
    """The same job for pystatmod, R and any peers. Each draws the same data from R's stream.

    ``target`` is how many times R's speed we aim for. ``rtol`` is how closely the answers must
    agree with ours, relative to the largest. ``peer_target`` and ``peer_rtol`` are the same for
    the peers, which stop at tolerances of their own. ``r`` is None where R would take too long.
    """

    name: str
    ours: Script
    r: Script | None
    target: float = 1
    peers: Mapping[str, Script] = field(default_factory=dict)
    rtol: float = 1e-8
    peer_target: float = 1
    peer_rtol: float = 1e-4
