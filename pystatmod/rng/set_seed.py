"""R's functions for seeding the shared stream."""

from pystatmod.rng.stream import resolve_rng


def set_seed(
    seed: int | None,
    kind: str | None = None,
    normal_kind: str | None = None,
    sample_kind: str | None = None,
) -> None:
    """Restart the shared stream, so that it gives R's numbers: R's ``set.seed``.

    Parameters
    ----------
    seed : int or None
        None restarts from fresh entropy.
    kind, normal_kind, sample_kind : str, optional
        As for ``RNGkind``.

    Examples
    --------
    >>> set_seed(1)
    >>> rnorm(2)
    array([-0.62645381,  0.18364332])
    """
    resolve_rng(None).set_seed(seed, kind, normal_kind, sample_kind)


def RNGkind(
    kind: str | None = None, normal_kind: str | None = None, sample_kind: str | None = None
) -> list[str]:
    """Read or set the algorithms of the shared stream: R's ``RNGkind``.

    Parameters
    ----------
    kind, normal_kind : str, optional
        Only R's defaults, "Mersenne-Twister" and "Inversion", are supported.
    sample_kind : {"Rejection", "Rounding", "default"}, optional
        "Rounding" reproduces ``sample`` as it was before R 3.6, and warns that it is not uniform.

    Returns
    -------
    list of str
        The three kinds in use before the call.

    Examples
    --------
    >>> RNGkind()
    ['Mersenne-Twister', 'Inversion', 'Rejection']
    """
    return resolve_rng(None).RNGkind(kind, normal_kind, sample_kind)
