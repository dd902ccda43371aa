"""Load functions as lines of nodes (N, S), which begin level at the S axis and end on the N axis."""

import numpy as np
import pandas as pd

from podzol.core.quantities import Array

RAYS = np.linspace(np.pi / 2, 0, 13)  # the angles at which the functions of many sites are ranked


def node_columns(count: int) -> list[str]:
    return [f"tl_{element}_{node}" for element in "ns" for node in range(1, count + 1)]


def nodes_of(table: pd.DataFrame) -> tuple[Array, Array]:
    """N and S by node and row, of target loads if the table has them, else of critical loads."""
    count = len(table.filter(regex=r"^tl_n_\d+$").columns)
    if not count:
        return table[["cl_min_n", "cl_max_n"]].to_numpy().T, np.array([table["cl_max_s"], np.zeros(len(table))])
    n, s = np.split(table[node_columns(count)].to_numpy().T, 2)
    return n, s


def _from_s_axis(n: Array, s: Array) -> tuple[Array, Array]:
    return np.concatenate([np.zeros_like(n[:1]), n]), np.concatenate([s[:1], s])


def reach_along(angle: Array | float, n: Array, s: Array) -> Array:
    """How far a ray from the origin, at an angle from the N axis, runs until it crosses the function."""
    n, s = _from_s_axis(n, s)
    cos, sin = np.cos(angle), np.sin(angle)
    above = s * cos - n * sin  # falls from node to node, and changes sign where the ray crosses
    last = np.minimum(np.maximum((above > 0).sum(axis=0) - 1, 0), len(n) - 2)[None]
    before, after, start, end = (
        np.take_along_axis(np.broadcast_to(values, above.shape), at, axis=0)[0]
        for values in (above, n * cos + s * sin)
        for at in (last, last + 1)
    )
    return start + (end - start) * np.clip(
        np.divide(before, before - after, np.ones_like(before), where=before != after), 0, 1
    )


def polyline_exceedance(n_dep: Array, s_dep: Array, n: Array, s: Array) -> Array:
    """ΔN + ΔS to the function's nearest point, for deposition outside it."""
    outside = np.hypot(n_dep, s_dep) > reach_along(np.arctan2(s_dep, n_dep), n, s) * (1 + 1e-12)
    n, s = _from_s_axis(n, s)
    run, rise = np.diff(n, axis=0), np.diff(s, axis=0)
    along = np.clip(((n_dep - n[:-1]) * run + (s_dep - s[:-1]) * rise) / np.maximum(run**2 + rise**2, 1e-300), 0, 1)
    delta_n, delta_s = n_dep - n[:-1] - along * run, s_dep - s[:-1] - along * rise
    nearest = np.hypot(delta_n, delta_s).argmin(axis=0)[None]
    return outside * np.take_along_axis(np.maximum(delta_n, 0) + np.maximum(delta_s, 0), nearest, axis=0)[0]
