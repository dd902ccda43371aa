"""Maps that mark out areas: a mask, regions, or some countries."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from podzol.core.errors import InputError, some_of
from podzol.core.quantities import Array
from podzol.core.settings.domain import BorderFile
from podzol.core.settings.sources import ClassMap
from podzol.core.spelling import spelt_as
from podzol.io.maps import map_layers
from podzol.io.maps.class_names import ClassNames
from podzol.io.tables.cells import code_text
from podzol.spatial.layers import ClassLayer
from podzol.spatial.polygons import Polygons, Shapes
from podzol.spatial.rasters import Raster

_CELLS_AT_ONCE = 16_000_000


def open_areas(source: ClassMap) -> ClassLayer:
    """Without a `field`, all polygons of a vector file are one area, named as the file. No gap is filled."""
    path = map_layers.paths_of(source.path)[0]
    if source.field or path.suffix.lower() not in (*map_layers.VECTOR_ENDINGS, ".gpkg", ".kml"):
        return replace(map_layers.open_classes(source, 0), fill_distance=0)
    from podzol.io.maps.vector_files import open_polygons  # geopandas is slow to import

    name = ClassNames(source, str(path), []).name(path.stem)
    return ClassLayer(open_polygons(path, source, lambda _: True)[0], name_of=lambda _: name)


def open_mask(mask: BorderFile) -> ClassLayer:
    """It names only what lies inside."""
    source = ClassMap.model_construct(**mask.model_dump(exclude={"values"}))
    layer = open_areas(source)
    wanted, is_raster = [code_text(one) for one in mask.values], isinstance(layer.geometry, Raster)
    if not wanted:
        return replace(layer, name_of=lambda value: None if is_raster and value == 0 else "inside")
    if is_raster:
        return only(layer, wanted)
    found = spelt_as(wanted, layer.held)
    if absent := set(wanted) - set(found):
        raise InputError(
            f"{mask.path}: has no polygon whose {mask.field or 'field'} is {some_of(sorted(absent))}. "
            f"Its values are: {some_of(sorted(layer.held), 20)}."
        )
    return open_areas(source.model_copy(update={"nodata": sorted(set(layer.held) - set(found.values()))}))


def only(layer: ClassLayer, wanted: list[str]) -> ClassLayer:
    """The other classes lose their names, but stay on the map, so that no gap near them is filled from further off."""

    def name_of(value: float) -> str | None:
        name = str(layer.name_of(value))
        return spelt_as([name], wanted).get(name)

    return replace(layer, name_of=name_of)


def named_shapes(layer: ClassLayer) -> tuple[Shapes, Array]:
    """The outline and the name of all that a map names, in its own coordinates."""
    if isinstance(layer.geometry, Polygons):
        shapes, values = layer.geometry.read(layer.geometry.bounds)
    else:
        found = list(_outlines(layer, layer.geometry))
        shapes, values = np.array([one[0] for one in found], dtype=object), np.array([one[1] for one in found])
    names = layer.classes(values)
    kept = (names.codes >= 0) & ~shapely.is_empty(shapes)
    return shapes[kept], np.asarray(names[kept], dtype=str)


def _outlines(layer: ClassLayer, raster: Raster) -> Iterator[tuple[shapely.Geometry, float]]:
    from affine import Affine
    from rasterio import features

    height, width = raster.shape
    for top in range(0, height, step := 1 + _CELLS_AT_ONCE // width):
        values = raster.read(slice(top, min(top + step, height)), slice(0, width)).astype(np.float32)
        is_named = layer.has_class(values)
        for shape, value in features.shapes(values, is_named, transform=raster.transform @ Affine.translation(0, top)):
            yield shapely.geometry.shape(shape), value
