"""The releases of mgcv whose results ``gam`` can give, and all that differs between them."""

import re
from dataclasses import dataclass, replace

from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.r_version import selected_r_version


@dataclass(frozen=True)
class MgcvRelease:
    """What one release does. The defaults are those of ``mgcv_version="1.8"``."""

    older_link: bool = False
    """gammals has log(phi) = b + log(1 + exp(eta)), not b + log(1 + exp(eta - b))."""
    later_start: bool = False
    """Which of the two rules in fitting/starting.py begins the search."""
    keeps_penalised_overlaps: bool = False
    """A nested smooth loses only the shared functions that have no penalty."""
    allows_wide_models: bool = False
    """A model may have more coefficients than rows."""
    wrong_pearson: bool = False
    """The Pearson residuals of gammals are divided by phi, not by its root."""
    wrong_scale_errors: bool = False
    """On the response scale, gammals' standard errors of log(phi) use the wrong variance."""
    takes_levels: bool = False
    """A number for ``se_fit`` or a plot's ``se`` is a confidence level, as a plot's limits are."""


_1_8_41 = MgcvRelease(older_link=True, wrong_pearson=True, wrong_scale_errors=True)
_1_9_0 = replace(_1_8_41, allows_wide_models=True, wrong_scale_errors=False)
_1_9_2 = replace(_1_9_0, later_start=True, keeps_penalised_overlaps=True, wrong_pearson=False)

RELEASES = {
    # These two are no releases: they have the current link, and differ only in how they start.
    "1.8": MgcvRelease(),
    "1.9": MgcvRelease(later_start=True),
    "1.8-41": _1_8_41,
    "1.8-42": _1_8_41,
    "1.9-0": _1_9_0,
    "1.9-1": _1_9_0,
    "1.9-2": _1_9_2,
    "1.9-3": _1_9_2,
    "1.9-4": replace(_1_9_2, older_link=False, takes_levels=True),
}
DEFAULT_RELEASE = "1.8"

# What came with R 4.2.2, 4.3.3, 4.4.2, 4.5.1 and 4.6.0.
_SHIPPED = {"4.2": "1.8-41", "4.3": "1.9-1", "4.4": "1.9-1", "4.5": "1.9-3", "4.6": "1.9-4"}


def release_name(mgcv_version: str | None = None) -> str:
    """The key in ``RELEASES`` that the argument asks for, or else the selected version of R."""
    if mgcv_version is None:
        r_version = selected_r_version()
        return DEFAULT_RELEASE if r_version is None else _SHIPPED[r_version]
    # packageVersion() prints 1.9-3 as 1.9.3.
    name = re.sub(r"^(\d+\.\d+)\.", r"\1-", mgcv_version) if isinstance(mgcv_version, str) else ""
    if name not in RELEASES:
        listed = ", ".join(f'"{known}"' for known in RELEASES)
        raise StatModError(f"mgcv_version must be one of {listed}: found {mgcv_version!r}")
    return name


def nearest_release(installed: str) -> str:
    """The last known release up to an installed one, such as "1.9.1", or else the first."""

    def numbers(version: str) -> list[int]:
        return [int(part) for part in re.findall(r"\d+", version)]

    known = [name for name in RELEASES if "-" in name]
    return [known[0], *(name for name in known if numbers(name) <= numbers(installed))][-1]
