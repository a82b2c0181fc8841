"""What to do with rows that have missing values."""

from typing import Final

from pystatmod.rbase.conditions import StatModError

na_omit: Final = "na.omit"
na_exclude: Final = "na.exclude"
na_fail: Final = "na.fail"
na_pass: Final = "na.pass"


def read_na_action(na_action: object) -> str:
    """The rule for missing values under its R name. None means the default."""
    action = na_omit if na_action is None else str(na_action).replace("_", ".")
    if action not in (na_omit, na_exclude, na_fail, na_pass):
        raise StatModError(
            'na_action should be one of "na.omit", "na.exclude", "na.fail", "na.pass": '
            f"found {na_action!r}"
        )
    return action
