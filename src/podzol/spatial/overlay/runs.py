"""A tile's pixels as runs of equal values, row after row. Most layers change seldom, so this is little to handle."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from podzol.core.quantities import Array, Index


@dataclass(frozen=True)
class Runs:
    """Each value holds from its start, a flat index, to the next. The first start is 0."""

    starts: Index
    values: Array
    size: int

    @classmethod
    def of(cls, values: Array) -> "Runs":
        flat = values.ravel()
        bits = flat.view(f"i{flat.itemsize}")  # so that NaN equals itself
        starts = np.append(0, np.flatnonzero(bits[1:] != bits[:-1]) + 1)
        return cls(starts, flat[starts], len(flat))

    @classmethod
    def marking(cls, pixels: Index, size: int) -> "Runs":
        """True at some pixels, which are in order."""
        return cls(np.zeros(1, dtype=np.int64), np.zeros(1, dtype=bool), size).replaced(pixels, np.ones(1, dtype=bool))

    @classmethod
    def through(cls, pixels: Index, values: Array, size: int) -> "Runs":
        """As few as give some pixels, which are in order, their values."""
        if not len(pixels):
            return cls(np.zeros(1, dtype=np.int64), np.zeros(1, dtype=values.dtype), size)
        joined = cls.of(values)
        return cls(np.append(0, pixels[joined.starts[1:]]), joined.values, size)

    @classmethod
    def chained(cls, parts: Sequence["Runs"]) -> "Runs":
        before = np.cumsum([0, *(part.size for part in parts)])
        starts = np.concatenate([part.starts + offset for part, offset in zip(parts, before, strict=False)])
        return cls(starts, np.concatenate([part.values for part in parts]), int(before[-1]))

    @property
    def ends(self) -> Index:
        return np.append(self.starts[1:], self.size)

    @property
    def examples(self) -> Index:
        """A pixel with each value, if these are numbered from 0."""
        examples = np.empty(self.values.max() + 1, dtype=np.int64)
        examples[self.values] = self.starts
        return examples

    def at(self, pixels: Index) -> Array:
        return self.values[np.searchsorted(self.starts, pixels, "right") - 1]

    def painted(self) -> Array:
        return np.repeat(self.values, self.ends - self.starts)

    def replaced(self, pixels: Index, values: Array) -> "Runs":
        """With other values at some pixels, which are in order."""
        if not len(pixels):
            return self
        starts = united([self.starts, pixels, pixels + 1], self.size)
        changed = self.at(starts)
        changed[np.searchsorted(starts, pixels)] = values
        joined = Runs.of(changed)
        return Runs(starts[joined.starts], joined.values, self.size)


def united(starts: Sequence[Index], size: int) -> Index:
    """The distinct pixels of a tile among several sets, in order."""
    ordered = np.sort(np.concatenate(starts, dtype=np.int32))
    return ordered[(ordered < size) & np.append(True, ordered[1:] != ordered[:-1])].astype(np.int64)


def sorted_with_order(pixels: Index) -> tuple[Index, Index]:
    """Sorting with each one's place in the low bits is several times as fast as `argsort`."""
    packed = pixels << 32 | np.arange(len(pixels))
    packed.sort()
    return packed >> 32, packed & 0xFFFFFFFF


def combined(layers: Sequence[Runs], width: int) -> Runs:
    """Runs that stay within a row, numbered from 0 by the combination of the layers' values."""
    size = layers[0].size
    starts, steps, key_count = [np.arange(0, size, width)], [np.zeros(size // width, dtype=np.int64)], 1
    for done, layer in enumerate(layers):
        if len(layer.starts) == 1:
            continue
        codes, distinct = pd.factorize(layer.values, use_na_sentinel=False)
        if key_count * len(distinct) >= 2**63:
            return combined([combined(layers[:done], width), *layers[done:]], width)
        starts.append(layer.starts)
        steps.append(np.diff(codes, prepend=0) * key_count)
        key_count *= len(distinct)
    ordered, order = sorted_with_order(np.concatenate(starts))
    keys, is_last = np.concatenate(steps)[order].cumsum(), np.append(ordered[1:] != ordered[:-1], True)
    return Runs(ordered[is_last], pd.factorize(keys[is_last])[0], size)


def ranges(firsts: Index, counts: Index) -> Index:
    """Several ranges, one after the other.

    >>> ranges(np.array([7, 2]), np.array([2, 3])).tolist()
    [7, 8, 2, 3, 4]
    """
    return np.repeat(firsts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
