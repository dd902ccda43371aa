"""The loops behind area-weighted percentiles. All are exact."""

import numpy as np

from podzol.core.kernel_cache import kernel
from podzol.core.quantities import Array, Index

_LOW_BITS = np.iinfo(np.int64).max


@kernel
def sort_keys(values: Array, area: Array, bits: int, keys: Index) -> int:
    """For each site with a value and an area, and their count: the value as an integer that ends in the site's number.

    Sorting numbers is several times faster than argsort.
    """
    count, raw = 0, values.view(np.int64)
    for site in range(len(values)):
        key = raw[site] ^ (raw[site] >> 63) & _LOW_BITS  # negative floats now rise as integers too
        keys[count] = key >> bits << bits | site
        count += (values[site] == values[site]) & (area[site] > 0)
    return count


@kernel
def to_sites(keys: Index, values: Array, bits: int) -> bool:
    """Turn sorted keys into their sites. Says whether the digits that were cut off leave them in order."""
    is_ordered, last = True, 0
    for at in range(len(keys)):
        key = keys[at]
        keys[at] = key & (1 << bits) - 1
        if at and key >> bits == last:
            is_ordered &= values[keys[at - 1]] <= values[keys[at]]
        last = key >> bits
    return is_ordered


@kernel
def sites_at_shares(order: Index, area: Array, of_site: Index, count: int, shares: Array) -> Index:
    """By share and group, the site with which it reaches that share of its area; -1 if it has none. Shares ascend."""
    groups, areas, totals = np.empty(len(order), np.uint32), np.empty(len(order)), np.zeros(count)
    for at in range(len(order)):
        groups[at], areas[at] = of_site[np.uint64(order[at])], area[np.uint64(order[at])]
    for at in range(len(order)):
        totals[groups[at]] += areas[at]
    found, done = np.empty((len(shares), count), np.int64), np.zeros(count, np.int64)
    reached, wanted = np.zeros(count), totals * shares[0]
    found[:] = -1
    for at in range(len(order)):
        group = groups[at]
        reached[group] += areas[at]
        while reached[group] >= wanted[group]:
            found[done[group], group] = order[at]
            done[group] += 1
            wanted[group] = totals[group] * shares[done[group]] if done[group] < len(shares) else np.inf
    return found


@kernel
def near_shares(values: Array, area: Array, shares: Array) -> tuple[Array, Array]:
    """Fewer values and areas with the same percentiles, which spares sorting all.

    Sites go into narrow classes. Of each stretch of classes in which no share is reached, one site stands for all.
    """
    raw, lowest, highest = values.view(np.int64), _LOW_BITS, -_LOW_BITS
    for site in range(len(values)):
        key, counts = raw[site] ^ (raw[site] >> 63) & _LOW_BITS, (values[site] == values[site]) & (area[site] > 0)
        lowest, highest = min(lowest, key if counts else lowest), max(highest, key if counts else highest)
    shift, count = 0, min(len(values) // 16 + 4, 2**16 - 1)
    while shift < 2 or (highest >> shift) - (lowest >> shift) >= count:
        shift += 1
    classes, totals, examples = np.empty(len(values), np.uint16), np.zeros(count + 1), np.zeros(count + 1)
    for site in range(len(values)):
        key, counts = raw[site] ^ (raw[site] >> 63) & _LOW_BITS, (values[site] == values[site]) & (area[site] > 0)
        classes[site] = (key >> shift) - (lowest >> shift) if counts else count
        totals[classes[site]] += area[site]
        examples[classes[site]] = values[site]
    whole, is_near = totals[:count].sum(), np.zeros(count + 1, np.bool_)
    kept_values, kept_areas = np.empty(len(values) + 1), np.empty(len(values) + 1)
    kept, done, reached, passed = 0, 0, 0.0, 0.0
    for own in range(count):
        reached += totals[own]
        if totals[own] > 0:
            while done < len(shares) and reached >= whole * shares[done]:
                is_near[own], done = True, done + 1
            if is_near[own]:
                passed = 0.0
            else:
                kept, passed = kept + (passed == 0), passed + totals[own]
                kept_values[kept - 1], kept_areas[kept - 1] = examples[own], passed
    for site in range(len(values)):
        kept_values[kept], kept_areas[kept] = values[site], area[site]
        kept += is_near[classes[site]]
    return kept_values[:kept], kept_areas[:kept]


@kernel
def weighted_sums(values: Array, area: Array, of_site: Index, count: int) -> Array:
    """By group: the sum of area times value, and the area that has a value."""
    sums, group, total, weight = np.zeros((count + 1, 2)), count, 0.0, 0.0
    for site in range(len(values)):
        if of_site[site] != group:  # neighbours mostly share their group, whose sums then stay in registers
            sums[group, 0], sums[group, 1], group = total, weight, of_site[site]
            total, weight = sums[group, 0], sums[group, 1]
        is_known = values[site] == values[site]
        total += area[site] * values[site] if is_known else 0.0
        weight += area[site] if is_known else 0.0
    sums[group, 0], sums[group, 1] = total, weight
    return sums[:count]
