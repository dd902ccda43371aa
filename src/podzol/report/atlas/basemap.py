"""Land, borders and names for the atlas, in km of EPSG:3035."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyogrio.raw
import shapely

from podzol.core.project_files import BUNDLED_DATA
from podzol.core.quantities import Array
from podzol.report.atlas import packed
from podzol.report.places import country_name, places_within
from podzol.spatial.points import EQUAL_AREA, LONLAT, Bounds, transformed

CREDIT = "coasts and borders: Natural Earth"
SEA = "#dcebf5"
KM = 1000
_NAMED_FROM_KM2 = 2000
_LONGEST_EDGE = 0.25  # degrees
_GAP = 50  # metres, by which the outlines of neighbours may differ
# The bundled borders are of 2018, and give these no code.
_CODES = {"Kosovo": "XKX", "N. Cyprus": "CYP", "Cyprus U.N. Buffer Zone": "CYP", "Dhekelia": "CYP", "Akrotiri": "CYP"}
_PART_OF = {"ALA": "FIN"}


def packed_lines(shapes: Any) -> dict[str, Any]:
    """The rings of polygons, or lines: all their corners, where each ends, and its bounds."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    lines = np.concatenate([shapely.get_rings(parts), parts[shapely.get_dimensions(parts) == 1]])
    lines = lines[~shapely.is_empty(lines)]
    return {
        "corners": packed(np.round(shapely.get_coordinates(lines) / KM * 64) / 64),
        "ends": packed(shapely.get_num_coordinates(lines).cumsum(), "int32"),
        "boxes": packed(shapely.bounds(lines) / KM),
    }


def _projected(shapes: Array) -> Array:
    return shapely.transform(
        shapely.segmentize(shapes, _LONGEST_EDGE), lambda x, y: transformed(x, y, LONLAT, EQUAL_AREA), interleaved=False
    )


def _read(name: str, *columns: str) -> tuple[Array, list[Array]]:
    _, _, shapes, fields = pyogrio.raw.read(BUNDLED_DATA / name, columns=columns)
    return shapely.from_wkb(shapes), list(fields)


@dataclass(frozen=True)
class Basemap:
    """Within some bounds, in metres. `countries` are the detailed ones, by name."""

    bounds: Bounds
    countries: dict[str, shapely.Geometry]
    surroundings: Array

    @classmethod
    def within(cls, bounds: Bounds) -> "Basemap":
        def cut(shapes: Array) -> Array:
            shapes = shapely.clip_by_rect(_projected(shapes), *bounds)
            invalid = ~shapely.is_valid(shapes)
            shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
            return shapes

        shapes, (names, codes) = _read("ne10m_countries.gpkg", "name", "iso_a3")
        codes = pd.Series(codes).fillna(pd.Series(names).replace(_CODES)).replace(_PART_OF)
        shapes = pd.Series(cut(shapes)).groupby(codes.map(country_name))
        countries = {str(name): shapely.union_all(own) if len(own) > 1 else own.iloc[0] for name, own in shapes}
        around = cut(_read("ne50m_surroundings.gpkg")[0])
        kept = {name: shape for name, shape in countries.items() if not shape.is_empty}
        return cls(bounds, kept, around[~shapely.is_empty(around)])

    @cached_property
    def land(self) -> shapely.Geometry:
        """Without the slits that projecting leaves between the two maps."""
        parts = shapely.get_parts([*self.countries.values(), *self.surroundings])
        parts = shapely.get_parts(shapely.disjoint_subset_union_all(parts))
        closed = [
            shapely.Polygon(part.exterior, [ring for ring in part.interiors if not _is_slit(ring)])
            for part in parts[shapely.get_dimensions(parts) == 2]
        ]
        return shapely.MultiPolygon(closed)

    def borders(self) -> Array:
        """The edges that two countries of one map share."""
        shared = []
        for shapes in (list(self.countries.values()), self.surroundings):
            corners, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(shapes)), return_index=True)
            points = np.round(corners / _GAP).view(complex).ravel()
            starts = np.flatnonzero(ring[1:] == ring[:-1])
            ends = pd.DataFrame(np.sort(np.column_stack([points[starts], points[starts + 1]]), axis=1).view(float))
            starts = starts[ends.duplicated()]
            shared.append(np.stack([corners[starts], corners[starts + 1]], axis=1))
        return shapely.line_merge(shapely.multilinestrings(shapely.linestrings(np.concatenate(shared))))

    def country_labels(self, home: Bounds) -> list[dict[str, Any]]:
        """Each in the middle of its country's largest piece within the home view, the largest first."""
        labels = []
        for name, shape in self.countries.items():
            near = shapely.clip_by_rect(shape, *home)
            piece = max(shapely.get_parts(near), key=shapely.area, default=shapely.Point())
            if piece.area > _NAMED_FROM_KM2 * KM**2:
                piece = shapely.make_valid(piece.simplify(piece.area**0.5 / 50), method="structure")
                place = shapely.maximum_inscribed_circle(piece, piece.area**0.5 / 30).coords[0]
                labels.append(
                    {"name": name, "place": [round(one / KM) for one in place], "size": piece.area**0.5 // KM}
                )
        return sorted(labels, key=lambda label: -label["size"])

    def places(self) -> dict[str, Any]:
        """Capitals come first, and then the largest towns."""
        towns = places_within(self.bounds).sort_values("is_capital", ascending=False, kind="stable")
        country, codes = pd.factorize(towns["country"])
        return {
            "names": towns["name"].tolist(),
            "otherNames": towns["other_names"].tolist(),
            "countryNames": [country_name(code) for code in codes],
            "country": packed(country, "uint8"),
            "isCapital": packed(towns["is_capital"].to_numpy(), "uint8"),
            **{name: packed(towns[name].to_numpy() / KM) for name in "xy"},
        }


def _is_slit(ring: shapely.LinearRing) -> bool:
    return bool(shapely.Polygon(ring).area < ring.length * _GAP)
