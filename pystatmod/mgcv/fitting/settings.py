"""The limits and tolerances of a fit's two nested iterations."""

from dataclasses import dataclass


@dataclass(frozen=True)
class GamSettings:
    """The inner iteration finds the coefficients, and the outer one the smoothing parameters."""

    inner_tolerance: float = 1e-7
    inner_iterations: int = 200
    tolerance: float = 1e-6
    newton_step: float = 5.0
    descent_step: float = 2.0
    halvings: int = 30
    trace: bool = False
    probes_plateaus: bool = False
    """Whether to look for a lower score beyond a plateau on which the search has stopped."""
