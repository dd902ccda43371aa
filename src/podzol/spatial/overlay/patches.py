"""How the overlay counts a patch, and which pixels belong to it."""

from typing import NamedTuple

import numpy as np

from podzol.core.quantities import FOREST_TYPES, Array

ALTITUDE_ZONE = 500  # m
WHOLE_PIXEL = 1_000_000  # parts, in which forest cover is counted
PER_METRE = 100.0  # parts, in which altitude is summed
# The kinds of pixel. The forest types follow, in their order.
OUTSIDE, OPEN_LAND, FIRST_FOREST = 0, 1, 2
KINDS = FIRST_FOREST + len(FOREST_TYPES)


def is_sum(column: str) -> bool:
    return column.startswith("sum_")


class PatchPixels(NamedTuple):
    """A tile's pixels: runs that each belong to a group, each pixel's kind, and the patch by group and kind, or −1."""

    starts: Array
    groups: Array
    kinds: Array
    patches: Array

    def painted(self, by_patch: Array) -> Array:
        """Each pixel's value. `by_patch` has one more element at its end, for −1."""
        from podzol.spatial.overlay.pixel_kernels import paint_runs  # Numba is slow to import

        values = np.empty(self.kinds.shape, by_patch.dtype)
        paint_runs(self.starts, self.groups, self.kinds.ravel(), by_patch[self.patches], values.ravel())
        return values
