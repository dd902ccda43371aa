"""Functions for kernels whose loops are to become vector instructions, which a call to the C library would prevent."""

import math
from typing import Any

import numpy as np
from numba.extending import register_jitable

inlined: Any = register_jitable(error_model="numpy", forceinline=True)

_ROUNDER = 1.5 * 2.0**52 + 1023  # a sum with it holds a whole number in its last bits, biased as an exponent is
_LN2_HEAD = 0.693145751953125  # so short that its multiples are exact
_LN2_TAIL = 1.4286068203094173e-06
_TERMS = tuple(1 / math.factorial(power) for power in range(2, 14))


@inlined
def exp(x: float) -> float:
    """To rounding error from −700 to 700, and level beyond."""
    x = -700.0 if x < -700 else 700.0 if x > 700 else x
    biased = x * (1 / math.log(2)) + _ROUNDER
    doublings = biased - _ROUNDER
    r = x - doublings * _LN2_HEAD - doublings * _LN2_TAIL
    c, square = _TERMS, r * r
    fourth = square * square
    # Grouped so that the three parts are worked out side by side.
    low = c[0] + r * c[1] + square * (c[2] + r * c[3])
    middle = c[4] + r * c[5] + square * (c[6] + r * c[7])
    high = c[8] + r * c[9] + square * (c[10] + r * c[11])
    scale = np.int64(np.float64(biased).view(np.int64) << 52).view(np.float64)
    return (1 + (r + square * (low + fourth * (middle + fourth * high)))) * scale
