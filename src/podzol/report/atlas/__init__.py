"""The atlas: a static page that works from a folder, and loads its data as scripts since a folder allows no fetch."""

import base64
import json
from typing import Any

import numpy as np
from isal import isal_zlib

from podzol.core.quantities import Array

_DROPPED_BITS = 11  # of 23, which leaves an error of 0.012 % at most


def packed(values: Array, dtype: str = "float32") -> dict[str, str]:
    """An array for the page, without loss. Sorting the bytes by their position lets them deflate better."""
    flat = np.ascontiguousarray(values, dtype=np.dtype(dtype).newbyteorder("<")).ravel()
    by_position = flat.view(np.uint8).reshape(len(flat), flat.itemsize).T.tobytes()
    return {"type": dtype, "packed": base64.b64encode(isal_zlib.compress(by_position)).decode()}


def shortened(values: Array, limits: tuple[float, ...] = ()) -> Array:
    """With fewer digits, which pack better, but for the values that this would move across a class limit.

    >>> shortened(np.array([3.14159, 100.001, np.nan]), (100,)).tolist()
    [3.1416015625, 100.0009994506836, nan]
    """
    exact = values.astype(np.float32)
    bits = (exact.view(np.uint32) + (1 << _DROPPED_BITS - 1)) >> _DROPPED_BITS << _DROPPED_BITS
    short = bits.view(np.float32)
    is_kept = np.isnan(exact)
    for limit in np.array(limits, dtype=np.float32):
        is_kept |= (exact > limit) != (short > limit)
    return np.where(is_kept, exact, short)


def data_script(name: str, content: object) -> str:
    return f"atlasData.receive({json.dumps(name)}, {json.dumps(content, separators=(',', ':'), allow_nan=False)});\n"


def content_of(script: str) -> Any:
    """The reverse of `data_script`."""
    return json.loads(f"[{script[script.index('(') + 1 : script.rindex(')')]}]")[1]
