"""Checks of a map's coordinate system and extent."""

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from podzol.core.errors import InputError
from podzol.spatial.points import LONLAT, Bounds, canonical, transformed


def known_crs(given: str | None, in_file: object, origin: object) -> str:
    """The config's system, else the file's."""
    if not (given or in_file):
        raise InputError(
            f"{origin}: has no coordinate system (CRS). Restore its .prj file, "
            "or give `crs:`, such as EPSG:3035, with the source in the config."
        )
    try:
        system = CRS(given or str(in_file))
    except CRSError:
        raise InputError(f"{origin}: the CRS '{given or in_file}' is not known. Try an EPSG code.") from None
    if not (system.is_projected or system.is_geographic):
        raise InputError(f"{origin}: the CRS '{system.name}' is not tied to the Earth. Give `crs:` in the config.")
    return canonical((system.to_2d() if len(system.axis_info) > 2 else system).to_wkt())


def vertical_unit(crs: str | None) -> str | None:
    """That of the heights, if a system has any."""
    try:
        axes = CRS(crs).axis_info if crs else []
    except CRSError:
        return None
    return next((axis.unit_name for axis in axes if axis.direction == "up"), None)


def check_extent(extent: Bounds, crs: str, domain: Bounds, origin: object) -> None:
    """Refuse a map that misses the domain, and say why it may."""
    left, bottom, right, top = extent
    shown = f"x {left:.7g} to {right:.7g}, y {bottom:.7g} to {top:.7g} in {CRS(crs).name}"
    if CRS(crs).is_geographic and (max(abs(left), abs(right)) > 720 or max(abs(bottom), abs(top)) > 95):
        raise InputError(f"{origin}: its coordinates ({shown}) are no degrees. Give the right `crs:` in the config.")
    lon, lat = np.meshgrid(np.linspace(domain[0], domain[2], 50), np.linspace(domain[1], domain[3], 50))
    x, y = transformed(lon.ravel(), lat.ravel(), LONLAT, crs)
    x, y = x[np.isfinite(x)], y[np.isfinite(y)]

    def meets(x: np.ndarray, y: np.ndarray) -> bool:
        return bool(len(x)) and left <= x.max() and right >= x.min() and bottom <= y.max() and top >= y.min()

    if not meets(x, y):
        cure = "Longitude and latitude (x and y) seem swapped." if meets(y, x) else "Check its CRS and domain.bounds."
        raise InputError(f"{origin}: lies outside the domain {list(domain)}: it covers {shown}. {cure}")
