"""From source maps to patches, tile by tile."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import podzol.spatial.overlay.receptors as patches_to
from podzol.core.quantities import Array, Index
from podzol.io.maps import property_maps
from podzol.io.maps.map_layers import open_forest
from podzol.io.maps.source_layers import needed, overlay_layers
from podzol.io.output.geotiffs import write_lattice
from podzol.io.output.work_files import read_arrays, write_arrays, write_text
from podzol.io.places import borders
from podzol.pipeline.engine.job import Job
from podzol.pipeline.stages import soils
from podzol.report.qgis_styles import patches_style
from podzol.spatial.grids import overlaid_grids
from podzol.spatial.lattice import lattice, tiles
from podzol.spatial.layers import Layer, Layers
from podzol.spatial.overlay.census import first_layer
from podzol.spatial.overlay.patches import WHOLE_PIXEL, PatchPixels
from podzol.spatial.points import Tile

_MATCHED = "matched"


def tile(job: Job) -> None:
    from podzol.spatial.overlay.counting import overlay_tile  # Numba is slow to import

    domain, layers = job.config.domain, replace(overlay_layers(job.config), borders=borders.border_layers(job.config))
    place, grids = tiles(domain)[job.wildcards.tile], overlaid_grids(job.config.grids)
    result = overlay_tile(place, domain, layers, grids, partial(soils.conditions_of_pixels, job.config, job.reference))
    tables = {"patches": result.patches, "cells": result.pixels_per_cell, **result.census._asdict()}
    write_arrays(_columns(tables) | _matched(with_classes(layers)), job.output("table"))
    pixels = {f"{band}.{name}": part for band, one in enumerate(result.pixels) for name, part in one._asdict().items()}
    write_arrays(pixels, job.output("pixels"), compressed=True)


def surroundings(job: Job) -> None:
    from podzol.spatial.overlay.surroundings import open_land_around

    cells = open_land_around(job.config.domain, open_forest(needed(job.config.sources.forest, "forest")))
    write_arrays({str(name): column.to_numpy() for name, column in cells.reset_index().items()}, job.output("cells"))


def with_classes(layers: Layers) -> dict[str, Layer]:
    return {"forest": first_layer(layers.forest), **layers.classes}


def _matched(layers: Mapping[str, Layer]) -> dict[str, Array]:
    return {f"{_MATCHED}.{name}": np.array(sorted(layer.matched), dtype=str) for name, layer in layers.items()}


def recall_matches(layers: Mapping[str, Layer], paths: Sequence[Path]) -> None:
    """Tell freshly opened layers which of their classes the tiles have met."""
    for path in paths:
        with np.load(path) as stored:
            for name, layer in layers.items():
                layer.matched.update(stored[f"{_MATCHED}.{name}"].tolist())


def _columns(tables: dict[str, pd.DataFrame]) -> dict[str, Array]:
    return {
        f"{table}.{name}": column.to_numpy(dtype=str if column.dtype.kind == "O" else None)
        for table, frame in tables.items()
        for name, column in frame.items()
    }


def stored_table(arrays: dict[str, Array], table: str) -> pd.DataFrame:
    return pd.DataFrame({key.rpartition(".")[2]: one for key, one in arrays.items() if key.rpartition(".")[0] == table})


def merged_tiles(job: Job) -> tuple[pd.DataFrame, list[Index], list[pd.DataFrame]]:
    stored = [read_arrays(path) for path in job.inputs("tiles")]
    patches, numbers = patches_to.merge_patches(
        [stored_table(one, "patches") for one in stored], job.config.domain.resolution
    )
    return patches, numbers, [stored_table(one, "cells") for one in stored]


def _pixels(path: Path, band_count: int) -> list[PatchPixels]:
    stored = read_arrays(path)
    return [PatchPixels(*(stored[f"{band}.{name}"] for name in PatchPixels._fields)) for band in range(band_count)]


def pixels_of_tile(job: Job) -> tuple[Tile, list[tuple[PatchPixels, Array]]]:
    """The job's tile, and by forest band its pixels' patches and cover."""
    from podzol.spatial.overlay.counting import forest_bands, inside_domain

    place, forest = tiles(job.config.domain)[job.wildcards.tile], needed(job.config.sources.forest, "forest")
    covers = [np.array([WHOLE_PIXEL])]
    if forest.bands != ["patch"]:
        bands = forest_bands(open_forest(forest), place, inside_domain(place, job.config.domain))
        covers = [band.cover for band in bands]
    return place, list(zip(_pixels(job.input("pixels"), len(covers)), covers, strict=True))


def sample_tile(job: Job) -> None:
    """The maps of `sources.species` or `sources.properties`, summed over a tile's patches."""
    from podzol.spatial.overlay.patch_values import sums_in_tile

    if job.subject == "species":
        layers = property_maps.open_species(needed(job.config.sources.species, "species"))
    else:
        layers = property_maps.open_properties(job.config.sources.properties)
    write_arrays(_columns(dict(sums_in_tile(*pixels_of_tile(job), layers))) | _matched(layers), job.output("samples"))


def _cover(patches: pd.DataFrame, job: Job) -> pd.Series:
    return patches.set_index("patch")["area_km2"] * WHOLE_PIXEL / (job.config.domain.resolution / 1000) ** 2


def shares_of_patches(job: Job, by_tile: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The `share` of each `patch` that has each `value`, from the `cover` by `row` in each tile."""
    patches, numbers, _ = merged_tiles(job)
    found = pd.concat(one.assign(patch=own[one["row"]]) for one, own in zip(by_tile, numbers, strict=True))
    sums = found.groupby(["patch", "value"], as_index=False)["cover"].sum()
    return sums.assign(share=(sums.pop("cover") / sums["patch"].map(_cover(patches, job))).round(12))


def values_by_patch(job: Job) -> dict[str, pd.DataFrame]:
    """Per sampled map, the `value` of each patch that it reaches, and the `share` of the patch that has one."""
    from podzol.spatial.overlay.patch_values import by_patch

    patches, numbers, _ = merged_tiles(job)
    cover = _cover(patches, job)
    stored = [read_arrays(path) for path in job.inputs("samples")]
    names = dict.fromkeys(key.rpartition(".")[0] for key in stored[0] if not key.startswith(_MATCHED))
    found = {name: by_patch([stored_table(one, name) for one in stored], numbers) for name in names}
    return {name: one.assign(share=(one["cover"] / cover).round(9)) for name, one in found.items()}


def patch_raster(job: Job) -> None:
    """Each forest pixel's `patch`, with a band per forest type if the forest came as fractions."""
    _, numbers, _ = merged_tiles(job)
    bands = needed(job.config.sources.forest, "forest").bands

    def pieces() -> Iterator[tuple[Tile, Array]]:
        for place, path, number in zip(tiles(job.config.domain).values(), job.inputs("pixels"), numbers, strict=True):
            if len(number):
                by_row = np.append(number, 0).astype(np.uint32)
                painted = [one.painted(by_row) for one in _pixels(path, len(bands))]
                yield place, np.stack(painted) if len(bands) > 1 else painted[0][None]

    write_lattice(lattice(job.config.domain), pieces(), bands, "uint32", job.output("raster"), job.metadata)
    write_text(patches_style(max(int(one.max(initial=0)) for one in numbers)), job.output("style"))
