"""What the forest map holds at evenly spread pixels. They are fixed to the lattice, so tiles change nothing."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from podzol.core.quantities import Array, Mask
from podzol.spatial.layers import ClassLayer, Layer, Recoded
from podzol.spatial.points import EQUAL_AREA, Points, Tile

_SAMPLES = 250_000


class Census(NamedTuple):
    """`samples` has `x`, `y` and the `cover`, NaN in a gap; for rasters of cover also a column per forest type.

    `values` has the `count` of samples with each `label` of a class map, and the `cover` that it stands for.
    """

    samples: pd.DataFrame
    values: pd.DataFrame

    @classmethod
    def joined(cls, parts: Sequence["Census"]) -> "Census":
        samples, values = (pd.concat(tables, ignore_index=True) for tables in zip(*parts, strict=True))
        return cls(samples, values.groupby(["label", "cover"], as_index=False).sum())

    @property
    def points(self) -> Points:
        return Points({EQUAL_AREA: (self.samples["x"].to_numpy(), self.samples["y"].to_numpy())})


def census_step(tile: Tile) -> int:
    """The pixels from one sample to the next."""
    whole = tile.part_of or tile
    return math.ceil(math.sqrt(whole.height * whole.width / _SAMPLES))


def sampled(values: Array, tile: Tile, first_row: int = 0) -> Array:
    """Of a tile's pixels, or of those from one of its rows on."""
    step = census_step(tile)
    return values[-(tile.first_row + first_row) % step :: step, -tile.first_column % step :: step].flatten()


def take_census(forest: ClassLayer | Mapping[str, Layer], by_band: Sequence[Array], tile: Tile, inside: Mask) -> Census:
    """`by_band` has the map's own values at the sampled pixels."""
    counts = sampled(inside, tile)
    across, down = tile.centres(np.arange(tile.width)), tile.centres(np.arange(tile.height) * tile.width)
    places = np.broadcast_arrays(across.to(EQUAL_AREA)[0], down.to(EQUAL_AREA)[1][:, None])
    x, y = (sampled(one, tile)[counts] for one in places)
    values = [one[counts] for one in by_band]
    layer, samples = first_layer(forest), {"x": x, "y": y}
    if isinstance(layer, ClassLayer | Recoded):  # all bands then hold the same codes
        numbers, codes = pd.factorize(values[0], sort=True)
        cover = cover_of(forest, [codes] * len(values))
        samples["cover"] = np.append(cover, np.nan)[numbers]
        count = np.bincount(numbers + 1, minlength=1)[1:]
    else:
        assert isinstance(forest, Mapping)
        samples |= {"cover": cover_of(forest, values), **dict(zip(forest, values, strict=True))}
        codes, cover, count = np.empty(0), np.empty(0), np.empty(0, dtype=np.int64)
    labels = np.array([layer.label_of(code) for code in codes.tolist()], dtype=str)
    return Census(pd.DataFrame(samples, copy=False), pd.DataFrame({"label": labels, "cover": cover, "count": count}))


def first_layer(forest: ClassLayer | Mapping[str, Layer]) -> Layer:
    return forest if isinstance(forest, ClassLayer) else next(iter(forest.values()))


def cover_of(forest: ClassLayer | Mapping[str, Layer], by_band: Sequence[Array]) -> Array:
    """The share of forest that the map's own values stand for; NaN where it has none."""
    if isinstance(forest, ClassLayer):
        cover = forest.has_class(by_band[0]).astype(float)
    else:
        cover = np.nansum([one.decoded(own) for one, own in zip(forest.values(), by_band, strict=True)], axis=0)
    return np.where(np.isnan(by_band).all(axis=0), np.nan, cover)
