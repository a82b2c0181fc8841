"""The Mersenne Twister, seeded and scaled as R does it."""

import threading
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pystatmod.rbase.values.arrays import Vector
from pystatmod.rng.compiling import compilable

# The generator's C function and the address of its state. Python and numba can both call it.
Source: TypeAlias = tuple[Callable[[int], int], int]

_STATE_WORDS = 624
_BLOCK = 32_768
_WORD_TO_UNIT = 2.0**-32
# A zero word gives this, so that no uniform is 0.
_SMALLEST_UNIFORM = 0.5 * 2.328306437080797e-10

# R fills the state from x -> 69069 x + 1 (mod 2^32), after 51 steps that it discards.
# Step k is the affine map x -> _SLOPES[k] x + _SHIFTS[k].
_DISCARDED = 51
_POWERS = np.cumprod([1] + [69069] * (_DISCARDED + _STATE_WORDS), dtype=np.uint32)
_SLOPES = _POWERS[_DISCARDED + 1 :]
_SHIFTS = np.cumsum(_POWERS, dtype=np.uint32)[_DISCARDED:-1]


@compilable
def uniform(source: Source) -> float:
    """The next uniform, strictly between 0 and 1."""
    return source[0](source[1]) * _WORD_TO_UNIT or _SMALLEST_UNIFORM


class Twister:
    """A stream of 32-bit words. Hold ``lock`` across draws that must be consecutive."""

    def __init__(self, seed: int | None) -> None:
        self._bits = np.random.MT19937()
        self.renew_lock()
        if seed is not None:
            self.seed(seed)

    def renew_lock(self) -> None:
        """Start with a free lock: after a fork, the thread that held the old one is gone."""
        self.lock = threading.RLock()

    def seed(self, seed: int | None) -> None:
        """Restart where R's ``set.seed(seed)`` does, or from fresh entropy."""
        if seed is None:
            self._bits.state = np.random.MT19937().state
        else:
            key = _SLOPES * np.uint32(seed % 2**32) + _SHIFTS
            self._bits.state = {
                "bit_generator": "MT19937",
                "state": {"key": key, "pos": _STATE_WORDS},
            }

    @property
    def source(self) -> Source:
        """What the sequential samplers draw from."""
        interface = self._bits.ctypes
        return interface.next_uint32, interface.state_address

    def words(self, count: int) -> NDArray[np.int64]:
        """The next ``count`` words."""
        return self._bits.random_raw(count).view(np.int64)

    def uniforms(self, count: int) -> Vector:
        """The next ``count`` uniforms."""
        values = np.empty(count)
        for start in range(0, count, _BLOCK):
            block = values[start : start + _BLOCK]
            np.multiply(self.words(len(block)), _WORD_TO_UNIT, out=block)
            if not block.all():
                block[block == 0] = _SMALLEST_UNIFORM
        return values

    def __getstate__(self) -> Any:
        with self.lock:
            return self._bits.state

    def __setstate__(self, state: Any) -> None:
        Twister.__init__(self, None)
        self._bits.state = state
