"""What `domain.countries` and `domain.mask` leave of the bounds."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd
import shapely

from podzol.core.errors import InputError, note, some_of
from podzol.core.quantities import Mask
from podzol.core.settings.config import Config
from podzol.core.settings.domain import EUROPE
from podzol.core.spelling import spelt_as
from podzol.io.maps import map_layers
from podzol.io.maps.coordinates import check_extent
from podzol.io.maps.source_layers import class_layer
from podzol.io.places.areas import named_shapes, only, open_areas, open_mask
from podzol.io.places.bundled import BUNDLED_COUNTRIES
from podzol.spatial.layers import ClassLayer
from podzol.spatial.points import EQUAL_AREA, LONLAT, Bounds, Points, transformed
from podzol.spatial.polygons import Polygons, Shapes

_WITH_ISLANDS = (-32, 27, 70, 82)  # what lies beyond is overseas
_WORLD = (-90, 0, 100, 90)  # as far as the lattice holds
_SLIVER = 0.05  # of a mask's forest


def border_layers(config: Config) -> list[ClassLayer]:
    """A place lies in the domain if each of these names it."""
    return list(_borders(config).values())


def _borders(config: Config) -> dict[str, ClassLayer]:
    domain, layers = config.domain, {}
    if domain.countries:
        layers["domain.countries"] = only(class_layer(config, "countries"), domain.countries)
    if mask := domain.border_file:
        layers["domain.mask"] = open_mask(mask)
    return layers


def are_inside(config: Config, points: Points, countries: pd.Series | None = None) -> Mask:
    """A country that is given counts, and not that of the map."""
    inside = np.ones(len(points), dtype=bool)
    for key, layer in _borders(config).items():
        found = layer.has_class(layer.sample(points).values)
        if key == "domain.countries" and countries is not None:
            own = spelt_as(countries.dropna().unique(), config.domain.countries)
            found = np.where(countries.isna(), found, countries.isin(list(own)))
        inside &= found
    return inside


def outline(config: Config) -> shapely.Geometry:
    """The domain on the lattice, in EPSG:3035."""
    shape = _projected(shapely.box(*config.domain.bounds), LONLAT, EQUAL_AREA)
    for layer in border_layers(config):
        shapes, _ = _in_degrees(layer)
        near = shapely.make_valid(shapely.clip_by_rect(shapes, *np.add(config.domain.bounds, [-1, -1, 1, 1])))
        within = shapely.union_all(shapely.make_valid(_projected(near, LONLAT, EQUAL_AREA)))
        shape = shapely.intersection(shape, within)
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon([part for part in parts if isinstance(part, shapely.Polygon)])


def _projected(shapes: Shapes, source: str, target: str) -> Shapes:
    divided = shapely.segmentize(shapes, 0.02 if source == LONLAT else np.ptp(shapely.total_bounds(shapes)[::2]) / 500)
    return shapely.transform(divided, lambda x, y: transformed(x, y, source, target), interleaved=False)


def _in_degrees(layer: ClassLayer) -> tuple[Shapes, np.ndarray]:
    shapes, names = named_shapes(layer)
    return (_projected(shapes, layer.geometry.crs, LONLAT) if len(shapes) else shapes), names


def find_bounds(config: Config) -> tuple[Bounds, Bounds]:
    """The bounds that just hold the domain, and those of the run that it is a part of."""
    domain = config.domain
    is_framed = "bounds" in domain.model_fields_set
    own, reached = [domain.bounds if is_framed else _WORLD], []
    for key, layer in _borders(config).items():
        if key == "domain.mask":
            check_extent(layer.geometry.bounds, layer.geometry.crs, own[0], f"{key}: {domain.border_file.path}")  # type: ignore[union-attr]
        shapes, names = _in_degrees(layer)
        if key == "domain.countries":
            _check_countries(config, names)
        limits = [domain.bounds] if is_framed else [_WITH_ISLANDS, _WORLD]
        parts = (shapely.clip_by_rect(shapes, *limit) for limit in limits)
        if (within := next((one for one in parts if not shapely.is_empty(one).all()), None)) is None:
            raise InputError(f"{key}: marks no area within {list(limits[-1])}. Check its coordinate system and values.")
        own.append(tuple(shapely.total_bounds(within)))
        reached.append(_rounded(_with_offshore(own[-1], within, layer)))
    frame = domain.bounds if is_framed else _around([EUROPE, _common([_WORLD, _rounded(_common(own))])])
    surroundings = domain.surroundings or frame
    if not _has_area(bounds := _common([frame, *reached])):
        raise InputError("domain: its countries and its mask have no area in common.")
    return bounds, _around([bounds, surroundings])


def _with_offshore(bounds: Bounds, shapes: Shapes, layer: ClassLayer) -> Bounds:
    """Forest in the gaps of the map, as off a coast, belongs to the nearest country."""
    if not layer.fill_distance:
        return bounds
    land_area = shapely.convex_hull(_projected(shapely.GeometryCollection(list(shapes)), LONLAT, EQUAL_AREA))
    gaps = land_area.buffer(1.05 * layer.fill_distance)
    if isinstance(layer.geometry, Polygons):
        gaps = gaps.difference(shapely.union_all(shapely.make_valid(layer.geometry.on_lattice(gaps.bounds)[0])))
    return bounds if gaps.is_empty else _around([bounds, shapely.bounds(_projected(gaps, EQUAL_AREA, LONLAT))])


def _rounded(bounds: Bounds) -> Bounds:
    """Outward, to hundredths of a degree."""
    west, south, east, north = (100 * float(edge) for edge in bounds)
    return (
        math.ceil(west - 1.1) / 100,
        math.ceil(south - 1.1) / 100,
        math.floor(east + 1.1) / 100,
        math.floor(north + 1.1) / 100,
    )


def _around(several: Iterable[Bounds]) -> Bounds:
    west, south, east, north = zip(*several, strict=True)
    return min(west), min(south), max(east), max(north)


def _common(several: Iterable[Bounds]) -> Bounds:
    west, south, east, north = zip(*several, strict=True)
    return max(west), max(south), min(east), min(north)


def _has_area(bounds: Bounds) -> bool:
    return bounds[0] < bounds[2] and bounds[1] < bounds[3]


def _check_countries(config: Config, found: Iterable[str]) -> None:
    if not (absent := [code for code in config.domain.countries if code not in set(found)]):
        return
    source = config.sources.countries
    assert source is not None
    codes = sorted(set(named_shapes(class_layer(config, "countries"))[1]))
    close = spelt_as(absent, names := {name: code for code, name in european_countries().items()})
    hints = "".join(f" Is {given} {names[name]}?" for given, name in close.items() if names[name] in codes)
    raise InputError(
        f"domain.countries: {some_of(absent)} is not in {map_layers.origin_of(source)}.{hints} "
        f"Its countries are: {some_of(codes, 90)}."
    )


def european_countries() -> dict[str, str]:
    """The English names of the bundled countries in and near Europe, by their codes."""
    shapes, names = named_shapes(open_areas(BUNDLED_COUNTRIES.model_copy(update={"field": "name", "classes": {}})))
    codes = named_shapes(open_areas(BUNDLED_COUNTRIES))[1]
    is_near = shapely.intersects(shapes, shapely.box(_WITH_ISLANDS[0], *EUROPE[1:]))
    by_size = np.argsort(shapely.area(shapes))  # so that the mainland names a country
    return {str(codes[one]): str(names[one]) for one in by_size if is_near[one] and len(codes[one]) == 3}


def tell_of_the_border(config: Config, forest_km2: pd.Series) -> None:
    """What the bounds cut off, and which countries have no forest or only a sliver. `forest_km2` is by country."""
    domain = config.domain
    for key, layer in _borders(config).items():
        shapes, names = _in_degrees(layer)
        if cut := sorted(set(names[~shapely.covered_by(shapely.envelope(shapes), shapely.box(*domain.bounds))])):
            what = some_of(cut) if key == "domain.countries" else "it"
            note(f"{key}: {what} reaches beyond the bounds {list(domain.bounds)}; only the part within them counts.")
    if bare := set(domain.countries) - set(spelt_as(domain.countries, list(forest_km2.index))):
        note(f"domain.countries: no forest is modelled in {some_of(sorted(bare))}.")
    slivers = forest_km2[forest_km2 < _SLIVER * forest_km2.sum()]
    if domain.mask and not domain.countries and len(slivers):
        note(
            f"domain.mask: by sources.countries, {slivers.sum():,.1f} km² of its forest lie in "
            f"{some_of(slivers.index)}. If the mask is a country's border, name it as sources.countries too."
        )
