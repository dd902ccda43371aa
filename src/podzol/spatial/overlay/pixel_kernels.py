"""The overlay's loops over pixels. They work row by row, on buffers that stay in the processor's cache."""

import numpy as np

from podzol.core.kernel_cache import inner, kernel
from podzol.core.quantities import Array, Index, Mask
from podzol.spatial.overlay.patches import ALTITUDE_ZONE, PER_METRE

SUMS = ("pixels", "cover", "row", "column", "altitude")
_STRETCH = 64  # pixels that are tested at once


@inner
def within(value: float, most: float) -> float:
    """The built-in min and max cost more, for their care of NaN."""
    value = value if value > 0 else 0.0
    return value if value < most else most


@kernel
def wanted_between(starts: Index, ends: Index, wanted: Mask, out: Index) -> int:
    """Note the wanted pixels in some runs, and count them."""
    count = 0
    for run in range(len(starts)):
        part, found = wanted[starts[run] : ends[run]], False
        for i in range(len(part)):
            found |= part[i]
        for i in range(len(part) if found else 0):
            if part[i]:
                out[count], count = starts[run] + i, count + 1
    return count


@kernel
def look_up(values: Array, inside: Mask, table: Array, out: Array) -> None:
    """Whole numbers index the table. Its last three entries serve all other numbers, NaN, and what is not inside."""
    slots, other = np.empty(values.shape[1], np.uint32), np.int32(len(table) - 3)
    for row in range(len(values)):
        line, counts = values[row], inside[row]
        for i in range(len(line)):
            is_small = (line[i] >= 0) & (line[i] < np.float32(other)) & (line[i] == np.floor(line[i]))
            slot = np.int32(line[i]) if is_small else np.int32(other + (line[i] != line[i]))
            slots[i] = slot if counts[i] else np.int32(other + 2)
        for i in range(len(line)):
            out[row, i] = table[slots[i]]


@kernel
def split_altitude(altitude: Array, marks: Array, heights: Array, starts: Index, zones: Array) -> int:
    """Note each pixel's height above the foot of its zone, which fits 16 bits. Note the runs of a zone, and count them.

    No altitude is zone −1. Coarse models put coastal forest on the sea floor; it is in the lowest zone.
    `marks` are a value that means none, and the least and the most. Any beyond these makes the count 0.
    """
    count, width, own_zones = 0, altitude.shape[1], np.empty(altitude.shape[1], np.int32)
    blank, least, most = marks[0], marks[1], marks[2]
    for row in range(len(altitude)):
        line, own_heights, is_beyond = altitude[row], heights[row], False
        for i in range(width):
            is_known = (line[i] == line[i]) & (line[i] != blank)
            is_beyond |= is_known & ((line[i] < least) | (line[i] > most))
            if isinstance(line[i], (np.int16, np.uint16)):
                metres = np.uint16(line[i] if is_known & (line[i] > 0) else 0)
                zone = np.int32(metres // np.uint16(ALTITUDE_ZONE))
                own_heights[i] = np.uint16(metres - zone * ALTITUDE_ZONE) * np.uint16(PER_METRE)
            else:
                height = line[i] if is_known & (line[i] > 0) else np.float32(0)
                zone = np.int32(height / np.float32(ALTITUDE_ZONE))
                parts = np.int32(np.rint(np.float64(height) * PER_METRE))
                own_heights[i] = parts - zone * np.int32(ALTITUDE_ZONE * PER_METRE)
            own_zones[i] = zone if is_known else np.int32(-1)
        if is_beyond:
            return 0
        for begin in range(0, width, _STRETCH):
            end, last, changes = min(begin + _STRETCH, width), zones[count - 1] if count else np.int32(-2), np.int32(0)
            for i in range(begin, end):
                changes |= own_zones[np.uint64(i)] ^ last
            for i in range(begin, end if changes else begin):
                starts[count], zones[count] = row * width + i, own_zones[np.uint64(i)]
                count, last = count + (own_zones[np.uint64(i)] != last), own_zones[np.uint64(i)]
    return count


@kernel
def add_up(ends: Index, groups: Index, heights: Array, kinds: Array, cover: Array, sums: Array) -> None:
    """The `SUMS` by group and kind of pixel, over runs that stay within a row. `cover` may be one row for all."""
    height, width = kinds.shape
    changes, run = np.empty(width + 1, np.uint32), 0
    raised, covered = np.zeros(width + 1, np.int64), np.zeros(width + 1, np.int64)  # up to each column
    # Unsigned indices spare the check for negative ones.
    for row in range(height):
        for column in range(width if row < len(cover) else 0):
            covered[column + 1] = covered[column] + cover[row, column]
        own_kinds, own_heights = kinds[row], heights[row]
        count, total, last = np.uint64(0), 0, kinds[row, 0]
        for column in range(width):  # without a branch, since the forest's edges cannot be predicted
            total += own_heights[column]
            raised[column + 1], changes[count] = total, column
            count, last = count + np.uint64(own_kinds[column] != last), own_kinds[column]
        changes[count], begin, change = width, np.uint64(0), np.uint64(0)
        while begin < np.uint64(width):
            group, run_end = np.uint64(groups[run]), np.uint64(ends[run] - row * width)
            while begin < run_end:
                kind, end = own_kinds[begin], min(np.uint64(changes[change]), run_end)
                pixels = np.int64(end - begin)
                sums[group, kind, 0] += pixels
                sums[group, kind, 1] += covered[end] - covered[begin]
                sums[group, kind, 2] += pixels * row
                sums[group, kind, 3] += pixels * (np.int64(begin + end) - 1) >> 1
                sums[group, kind, 4] += raised[end] - raised[begin]
                begin, change = end, change + np.uint64(changes[change] <= run_end)
            run += 1


@kernel
def crossings(x: Array, y: Array, next_row: Index, ring: Index, owner: Index, frame: Index, out: Index) -> None:
    """Where the edges of rings cross the middle of a row: the polygon in the high bits, and the pixel after."""
    (first_row, first_column, width), count = frame, 0
    for corner in range(len(x) - 1):
        upper, lower = (corner + 1, corner) if y[corner] > y[corner + 1] else (corner, corner + 1)
        if ring[upper] == ring[lower]:
            slope, polygon = (x[lower] - x[upper]) / (y[lower] - y[upper]), owner[ring[upper]] << 32
            for row in range(next_row[upper], next_row[lower]):
                column = within(np.ceil(x[upper] + slope * (row + 0.5 - y[upper]) - 0.5) - first_column, width + 0.0)
                out[count], count = polygon | (row - first_row) * width + np.int64(column), count + 1


@kernel
def looked_up(table: Array, numbers: Array) -> Array:
    """The table's last element serves all higher numbers. NumPy would first widen them to 64 bits."""
    flat, last = numbers.ravel(), np.uint32(len(table) - 1)
    found = np.empty(len(flat), table.dtype)
    for i in range(len(flat)):
        found[i] = table[min(flat[i], last)]
    return found.reshape(numbers.shape)


@kernel
def paint_runs(starts: Array, groups: Array, kinds: Array, table: Array, out: Array) -> None:
    """Each pixel takes the table's value for the group of its run and its own kind."""
    for run in range(len(starts)):
        own = table[groups[run]]
        for i in range(np.uint64(starts[run]), np.uint64(starts[run + 1] if run + 1 < len(starts) else len(out))):
            out[i] = own[kinds[i]]
