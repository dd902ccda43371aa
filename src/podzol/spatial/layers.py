"""Source maps as the overlay sees them, whether they came as rasters or as polygons."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from podzol.core.quantities import Array, Mask
from podzol.spatial.points import Points
from podzol.spatial.polygons import Polygons
from podzol.spatial.rasters import Raster, Sample


@dataclass(frozen=True)
class Layer:
    """A map of numbers, whose gaps are filled from up to `fill_distance` metres away, where `may_fill` allows it."""

    geometry: Raster | Polygons
    fill_distance: float = 0
    may_fill: Callable[[Points], Mask] | None = field(default=None, kw_only=True)
    is_land: Callable[[Points], Mask] | None = field(default=None, kw_only=True)  # without it, all gaps are open land
    unit: str | None = field(default=None, kw_only=True)  # as stated, before any conversion
    label_of: Callable[[float], str] = field(default=str, kw_only=True)  # a value as its user knows it
    held: Collection[str] = field(default=(), kw_only=True)  # all labels, if the file tells
    matched: set[str] = field(default_factory=set, kw_only=True)  # the configured classes that were met so far

    def sample(self, points: Points) -> Sample:
        sample = self.geometry.sample(points, self.fill_distance)
        if self.may_fill and sample.filled.any():
            refused = np.flatnonzero(sample.filled)[~self.may_fill(points.take(sample.filled))]
            sample.values[refused], sample.filled[refused] = np.nan, False
        return replace(sample, values=self.decoded(sample.values))

    def decoded(self, values: Array) -> Array:
        """What the geometry's values stand for."""
        return values


@dataclass(frozen=True)
class Recoded(Layer):
    """A map whose codes stand for numbers."""

    number_of: Callable[[float], float] = float

    def decoded(self, values: Array) -> Array:
        codes, distinct = pd.factorize(values.ravel())
        return np.array([*map(self.number_of, distinct.tolist()), np.nan])[codes].reshape(values.shape)


@dataclass(frozen=True)
class ClassLayer(Layer):
    """A map whose numbers stand for classes. `name_of` gives None for a value that is no class."""

    name_of: Callable[[float], str | None] = str

    def classes(self, values: Array) -> pd.Categorical:
        codes, names = self._named(values)
        named = pd.Categorical(names)
        return pd.Categorical.from_codes(named.codes[codes], named.categories)

    def texts(self, values: Array) -> Array:
        """Each value's class, which is empty where it has none."""
        codes, names = self._named(values)
        return np.array([name or "" for name in names])[codes]

    def has_class(self, values: Array) -> Mask:
        codes, names = self._named(values.ravel())
        return np.array([name is not None for name in names])[codes].reshape(values.shape)

    def _named(self, values: Array) -> tuple[Array, list[str | None]]:
        """The position of each value among the distinct ones, and their names. The last stands for NaN."""
        codes, distinct = pd.factorize(values)
        return codes, [*map(self.name_of, distinct.tolist()), None]


@dataclass(frozen=True)
class Layers:
    forest: ClassLayer | Mapping[str, Layer]
    classes: Mapping[str, ClassLayer]  # by the column that each gives
    altitude: Layer
    borders: Sequence[ClassLayer] = ()  # a pixel counts if each of them names it
