"""The overlay: count the distinct combinations of all layers and grids among the pixels of the lattice.

Everything is summed as integers, so no result depends on how the lattice is cut into tiles.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import pandas as pd

from podzol.core.errors import InputError
from podzol.core.quantities import FOREST_TYPES, Array, Index, Mask
from podzol.core.settings.domain import Domain
from podzol.spatial.grids import Grid
from podzol.spatial.layers import ClassLayer, Layer, Layers
from podzol.spatial.overlay import pixel_kernels
from podzol.spatial.overlay.burning import Burnt, burn, burn_runs, strips, wanted_in, whole_parts
from podzol.spatial.overlay.census import Census, sampled, take_census
from podzol.spatial.overlay.mesh import mesh_of
from podzol.spatial.overlay.patches import (
    ALTITUDE_ZONE,
    FIRST_FOREST,
    KINDS,
    OPEN_LAND,
    OUTSIDE,
    PER_METRE,
    WHOLE_PIXEL,
    PatchPixels,
)
from podzol.spatial.overlay.runs import Runs, combined, united
from podzol.spatial.points import LONLAT, Tile

_MOST_COVER = 1.02  # leaves room for fractions that were rounded
_SMALL_CODES, _SAMPLED = 65_536, 31


@dataclass(frozen=True)
class TileOverlay:
    """`patches` has the keys, which may repeat, and the sums; `pixels` has each pixel's row in it, by forest band."""

    patches: pd.DataFrame
    pixels: list[PatchPixels]
    pixels_per_cell: pd.DataFrame  # a cell may have several rows
    census: Census


@dataclass(frozen=True)
class ForestBand:
    """Each pixel's kind, and its cover in `WHOLE_PIXEL`s; for a map of classes, one row of it serves all."""

    kinds: Array
    cover: Array
    overlapped: Index
    sampled: Array  # the map's own values, for the census


def inside_domain(tile: Tile, domain: Domain) -> Mask:
    """Whether each pixel's centre lies within the domain's bounds."""
    mesh, (south_west, north_east) = mesh_of(tile, LONLAT), np.reshape(domain.bounds, (2, 2, 1, 1))
    across, up = whole_parts(mesh._replace(nodes=(mesh.nodes - south_west) / (north_east - south_west)), tile)
    starts = united([across.starts, up.starts], up.size)
    return Runs(starts, (across.at(starts) == 0) & (up.at(starts) == 0), up.size).painted().reshape(tile.shape)


def forest_within(
    tile: Tile, domain: Domain, forest: ClassLayer | Mapping[str, Layer], borders: Sequence[ClassLayer]
) -> tuple[list[ForestBand], Mask]:
    """The forest, and the pixels that count. Forest off a coast counts as the nearest land does."""
    inside, in_gaps = inside_domain(tile, domain), []
    for layer in borders:
        is_named, is_gap = _named(replace(layer, fill_distance=0), tile, inside)
        inside &= is_named | is_gap if layer.fill_distance else is_named
        in_gaps += [(layer, is_gap)] if layer.fill_distance else []
    bands = list(forest_bands(forest, tile, inside))
    for layer, is_gap in in_gaps:
        wooded = reduce(np.logical_or, (band.kinds >= FIRST_FOREST for band in bands)) & is_gap
        inside &= ~is_gap | (wooded & _named(layer, tile, wooded)[0]) if wooded.any() else ~is_gap
        for band in bands:
            band.kinds[~inside] = OUTSIDE
    return bands, inside


def _named(layer: ClassLayer, tile: Tile, wanted: Mask) -> tuple[Mask, Mask]:
    """The pixels that a map names, and those where it has no value."""
    runs = burn_runs(layer, tile, wanted).values
    by_run = layer.has_class(runs.values), np.isnan(runs.values)
    is_named, is_gap = (replace(runs, values=one).painted().reshape(tile.shape) for one in by_run)
    return is_named, is_gap


def overlay_tile(
    tile: Tile,
    domain: Domain,
    layers: Layers,
    grids: Sequence[Grid],
    further: Callable[[Tile, Mask], Mapping[str, Index]] | None = None,
) -> TileOverlay:
    """The first grid is the one on which all pixels are counted, with or without forest.

    `further` gives more keys of the patches, for the wooded pixels.
    """
    bands, inside = forest_within(tile, domain, layers.forest, layers.borders)
    census = take_census(layers.forest, [band.sampled for band in bands], tile, inside)
    del inside
    wooded = reduce(np.logical_or, (band.kinds >= FIRST_FOREST for band in bands))
    burnt = {name: burn_runs(layer, tile, wooded) for name, layer in layers.classes.items()}
    heights, zones = _altitude(layers.altitude, tile, wooded)
    marked = {"overlapped_forest": bands[0].overlapped}
    for name, one in {**burnt, "altitude": zones}.items():
        marked |= {f"filled_{name}": one.filled, f"overlapped_{name}": one.overlapped}
    marks = {name: Runs.marking(pixels, wooded.size) for name, pixels in marked.items()}
    classes = {name: one.values for name, one in burnt.items()}
    numbers = {"altitude_zone": zones.values, **cells_of(tile, grids)}
    for name, values in further(tile, wooded).items() if further else ():
        numbers[name] = Runs.through(np.flatnonzero(wooded), values, wooded.size)

    runs = combined([*classes.values(), *numbers.values(), *marks.values()], tile.width)
    example = runs.examples
    with np.errstate(invalid="ignore"):  # beyond the domain, a grid's projection may give no number
        groups = {name: one.at(example).astype(np.int64) for name, one in numbers.items()}
    codes, is_marked = ({name: one.at(example) for name, one in some.items()} for some in (classes, marks))
    tables: list[pd.DataFrame] = []
    by_band = []
    for band in bands:
        sums = sums_by_kind(runs, heights, band)
        group, kind = np.nonzero(sums[:, FIRST_FOREST:, 0])
        totals = dict(zip(pixel_kernels.SUMS, sums[group, FIRST_FOREST + kind].T, strict=True))
        feet = groups["altitude_zone"].clip(0) * int(ALTITUDE_ZONE * PER_METRE)
        totals["altitude"] += feet[group] * totals["pixels"]
        totals["row"] += tile.first_row * totals["pixels"]
        totals["column"] += tile.first_column * totals["pixels"]
        totals |= {name: totals["cover"] * one[group] for name, one in is_marked.items()}
        columns = {
            **{name: layers.classes[name].texts(one[group]) for name, one in codes.items()},
            "forest_type": np.array(FOREST_TYPES)[kind],
            **{name: column[group] for name, column in groups.items()},
            **{f"sum_{name}": total for name, total in totals.items()},
        }
        patches = np.full((len(example), KINDS), -1, dtype=np.int32)
        patches[group, FIRST_FOREST + kind] = np.arange(len(group)) + sum(map(len, tables))
        by_band.append(PatchPixels(runs.starts.astype(np.int32), runs.values.astype(np.int32), band.kinds, patches))
        tables.append(pd.DataFrame(columns))
    counted = {name: groups[name] for name in grids[0].columns} | {"pixels": sums[:, OPEN_LAND:, 0].sum(axis=1)}
    per_cell = pd.DataFrame({name: column[counted["pixels"] > 0] for name, column in counted.items()})
    return TileOverlay(pd.concat(tables, ignore_index=True), by_band, per_cell, census)


def sums_by_kind(groups: Runs, heights: Array, band: ForestBand) -> Array:
    """By group, kind of pixel, and each of `pixel_kernels.SUMS`."""
    sums = np.zeros((groups.values.max() + 1, KINDS, len(pixel_kernels.SUMS)), dtype=np.int64)
    pixel_kernels.add_up(groups.ends, groups.values, heights, band.kinds, band.cover, sums)
    return sums


def forest_bands(forest: ClassLayer | Mapping[str, Layer], tile: Tile, inside: Mask) -> Iterator[ForestBand]:
    """One for a map of classes; one per type if a pixel can hold several."""
    if isinstance(forest, ClassLayer):
        kinds, overlapped, samples = np.empty(tile.shape, dtype=np.uint8), [np.empty(0, dtype=np.int64)], []
        for rows, burnt, plain in strips(forest, tile, inside):
            if plain and plain[1].dtype.kind in "iu":
                blank, codes = plain[0].blank, plain[1]
            else:
                blank, codes = np.nan, (found := burnt()).values
                overlapped.append(found.overlapped)
            _classify(forest, codes, blank, inside[rows], kinds[rows])
            sample = sampled(codes, tile, rows.start)
            samples.append(np.where(sample == blank, np.float32(np.nan), sample))
        whole = np.full((1, tile.width), WHOLE_PIXEL, dtype=np.int32)
        yield ForestBand(kinds, whole, np.concatenate(overlapped), np.concatenate(samples))
        return

    fractions, own = {}, {}
    for name, layer in forest.items():
        values = np.where(inside, burn(layer, tile, inside).values, np.nan)
        fractions[name], own[name] = np.nan_to_num(layer.decoded(values)), sampled(values, tile)
    total = np.sum(list(fractions.values()), axis=0, dtype=float)
    if (total > _MOST_COVER).any():
        (lon,), (lat,) = tile.centres(np.array([total.argmax()])).to(LONLAT)
        raise InputError(
            f"sources.forest: the fractions sum to {total.max():g} at {lon:.3f}°E {lat:.3f}°N, but cannot exceed 1. "
            'If they are percentages, give unit: "%"; if the value means no data, give it as nodata.'
        )
    for name, fraction in fractions.items():
        cover = np.rint(fraction / np.maximum(total, 1) * WHOLE_PIXEL).astype(np.int32)
        kinds = np.where(cover > 0, _kind_of(name), inside * OPEN_LAND).astype(np.uint8)
        yield ForestBand(kinds, cover, np.empty(0, dtype=np.int64), own[name])


def _classify(forest: ClassLayer, codes: Array, blank: float, inside: Mask, kinds: Array) -> None:
    """The small codes of a sample go through a table, which is fast; the few that this leaves, by hashing."""

    def kinds_of(distinct: Array) -> Array:
        names = (None if code == blank else forest.name_of(float(code)) for code in distinct.tolist())
        return np.array(list(map(_kind_of, names)), dtype=np.uint8)

    table = np.append(np.full(_SMALL_CODES + 1, KINDS), [OPEN_LAND, OUTSIDE]).astype(np.uint8)
    usual = pd.unique(codes[::_SAMPLED, ::_SAMPLED][inside[::_SAMPLED, ::_SAMPLED]])
    if codes.dtype.kind == "f":
        usual = usual[(usual >= 0) & (usual < _SMALL_CODES)]
        table[usual.astype(int)] = kinds_of(usual)
        pixel_kernels.look_up(codes, inside, table, kinds)
    else:  # of at most 16 bits
        unsigned = f"u{codes.itemsize}"
        table[usual.view(unsigned)] = kinds_of(usual)
        np.multiply(pixel_kernels.looked_up(table, codes.view(unsigned)), inside.view(np.uint8), out=kinds)
    if kinds.max() == KINDS:
        numbers, distinct = pd.factorize(codes[kinds == KINDS])
        kinds[kinds == KINDS] = kinds_of(distinct)[numbers]


def _kind_of(forest_type: str | None) -> int:
    return FIRST_FOREST + FOREST_TYPES.index(forest_type) if forest_type else OPEN_LAND


def _altitude(layer: Layer, tile: Tile, wanted: Mask) -> tuple[Array, Burnt[Runs]]:
    """Each pixel's height above the foot of its zone, and the zones."""
    heights, zones = np.empty(tile.shape, dtype=np.uint16), []
    filled, overlapped = ([np.empty(0, dtype=np.int64)] for _ in range(2))
    for rows, burnt, plain in strips(layer, tile, wanted):
        own = plain and _zones(plain[1], heights[rows], plain[0].blank, *plain[0].limits)
        if not own or len(wanted_in(own, own.values < 0, wanted[rows])):  # it has voids, or gaps under forest
            found = burnt()
            own = _zones(found.values, heights[rows], np.nan, -np.inf, np.inf)
            filled.append(found.filled)
            overlapped.append(found.overlapped)
        assert own
        zones.append(own)
    return heights, Burnt(Runs.chained(zones), np.concatenate(filled), np.concatenate(overlapped))


def _zones(altitude: Array, heights: Array, blank: float, least: float, most: float) -> Runs | None:
    """None if a value lies beyond the limits."""
    size = altitude.size
    starts, found = np.empty(size, dtype=np.int64), np.empty(size, dtype=np.int32)  # only what is used takes memory
    count = pixel_kernels.split_altitude(altitude, np.array([blank, least, most], np.float32), heights, starts, found)
    return Runs(starts[:count].copy(), found[:count].copy(), size) if count else None


def cells_of(tile: Tile, grids: Sequence[Grid]) -> dict[str, Runs]:
    """Each grid's i and j."""
    cells: dict[str, Runs] = {}
    for grid in grids:
        mesh = mesh_of(tile, grid.crs)
        positions = mesh._replace(nodes=np.array(grid.positions(*mesh.nodes)))
        cells.update(zip(grid.columns, whole_parts(positions, tile), strict=True))
    return cells
