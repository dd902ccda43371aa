"""Loops along the rows of a mesh: in which cell of a grid or raster each pixel lies."""

import numpy as np

from podzol.core.kernel_cache import inner, kernel
from podzol.core.quantities import Array, Index
from podzol.spatial.overlay.mesh import Mesh
from podzol.spatial.overlay.pixel_kernels import within

ON_THE_EDGE = 1e-9  # of a cell: puts a centre that lies on an edge, but for rounding, in the higher cell
_SLOPE, _BEND, _TERMS = 1, 4, 5  # of a cubic: its four coefficients, and how far its slope can change


@inner
def _cubics(mesh: Mesh, coordinate: int | np.int64, row: int, out: Array) -> None:
    """A coordinate along a row, from each node to the next, as a polynomial in pixels."""
    (top, phase), per = divmod(row + mesh.row_offset, mesh.step), 1 / mesh.step
    b = c = d = 0.0
    for node in range(len(out) + 3):
        a, b, c, d = b, c, d, 0.0
        for n in range(4):
            d += mesh.weights[n, phase] * mesh.nodes[coordinate, top + n, node]
        linear, square, cube = c - b / 2 - (2 * a + d) * (1 / 6), (a + c) / 2 - b, (d - a) * (1 / 6) + (b - c) / 2
        segment = max(node - 3, 0)
        out[segment, 0], out[segment, 1] = b + ON_THE_EDGE, linear * per
        out[segment, 2], out[segment, 3] = square * per * per, cube * per * per * per
        out[segment, _BEND] = (2 * abs(square) + 3 * abs(cube)) * per


@inner
def _place(cubics: Array, segment: int, t: float) -> float:
    return cubics[segment, 0] + t * (cubics[segment, 1] + t * (cubics[segment, 2] + t * cubics[segment, 3]))


@inner
def _reach(cubics: Array, segment: int, step: int) -> tuple[float, float]:
    """The lowest and the highest cell that a coordinate can be in between two nodes."""
    first, slope, bend = cubics[segment, 0], cubics[segment, _SLOPE], cubics[segment, _BEND]
    return np.floor(first + step * min(slope - bend, 0.0)), np.floor(first + step * max(slope + bend, 0.0))


@kernel
def cell_changes(mesh: Mesh, coordinate: int, height: int, width: int, starts: Index, cells: Array) -> int:
    """Note each pixel at which a coordinate's whole part changes, and count them."""
    count, cubics = 0, np.empty((mesh.nodes.shape[2] - 3, _TERMS))
    for row in range(height):
        _cubics(mesh, coordinate, row, cubics)
        for segment in range(len(cubics)):
            lowest, highest = _reach(cubics, segment, mesh.step)
            if count and lowest == highest == cells[count - 1]:
                continue
            slope, bend = cubics[segment, _SLOPE], cubics[segment, _BEND]
            per_rise, per_fall = 1 / max(slope + bend, 1e-30), 1 / max(bend - slope, 1e-30)
            origin = segment * mesh.step - mesh.column_offset
            t = max(-origin, 0)
            while t < min(mesh.step, width - origin):
                place = _place(cubics, segment, np.float64(t))
                cell = np.floor(place)
                if count == 0 or cell != cells[count - 1]:
                    starts[count], cells[count], count = row * width + origin + t, cell, count + 1
                # Skip the pixels in which even the steepest slope reaches no edge.
                t += 1 + int(0.999999 * min((cell + 1 - place) * per_rise, (place - cell) * per_fall, 1e6))
    return count


@inner
def _cells(down: Array, across: Array, segment: int, frame: tuple[int, int, int, int], count: int, out: Array) -> None:
    """The flat index of a segment's first pixels, in a window with a top, left, height and width."""
    top, left, height, width = frame
    for i in range(count):
        t = np.float64(np.int32(i))
        y, x = np.floor(_place(down, segment, t)) - top, np.floor(_place(across, segment, t)) - left
        out[i] = np.int32(within(y, height - 1.0) * width + within(x, width - 1.0))


@kernel
def gather(mesh: Mesh, window: Array, top: int, left: int, out: Array) -> None:
    """Each pixel takes the cell at its row and column, the mesh's two coordinates. NaN lies around the window."""
    values, frame, segments = window.ravel(), (top, left, len(window), window.shape[1]), mesh.nodes.shape[2] - 3
    down, across = np.empty((segments, _TERMS)), np.empty((segments, _TERMS))
    cells = np.empty((segments, mesh.step), np.uint32)
    own_cells = cells.ravel()[mesh.column_offset :]
    for row in range(len(out)):
        _cubics(mesh, np.int64(0), row, down)  # Numba would compile it anew for each literal
        _cubics(mesh, np.int64(1), row, across)
        for segment in range(segments):
            _cells(down, across, segment, frame, mesh.step, cells[segment])
        for i in range(out.shape[1]):
            out[row, i] = values[own_cells[i]]


@kernel
def gather_runs(
    mesh: Mesh, bits: Array, top: int, left: int, shape: tuple[int, int], starts: Index, found: Array
) -> int:
    """As `gather`, but note the runs and count them. The window comes as bits, so that NaN equals itself."""
    values, frame, segments = bits.ravel(), (top, left, len(bits), bits.shape[1]), mesh.nodes.shape[2] - 3
    down, across = np.empty((segments, _TERMS)), np.empty((segments, _TERMS))
    count, cells = 0, np.empty(mesh.step, np.uint32)
    for row in range(shape[0]):
        _cubics(mesh, np.int64(0), row, down)
        _cubics(mesh, np.int64(1), row, across)
        for segment in range(segments):
            origin = segment * mesh.step - mesh.column_offset
            first, end = max(-origin, 0), min(mesh.step, shape[1] - origin)
            if _is_uniform(bits, frame, _reach(down, segment, mesh.step), _reach(across, segment, mesh.step)):
                end = first + 1
            _cells(down, across, segment, frame, end, cells)
            for i in range(first, end):
                value = values[cells[i]]
                if count == 0 or value != found[count - 1]:
                    starts[count], found[count], count = row * shape[1] + origin + i, value, count + 1
    return count


@inner
def _is_uniform(
    bits: Array, frame: tuple[int, int, int, int], rows: tuple[float, float], columns: tuple[float, float]
) -> bool:
    top, left, height, width = frame
    first_row, last_row = int(within(rows[0] - top, height - 1.0)), int(within(rows[1] - top, height - 1.0))
    first, last = int(within(columns[0] - left, width - 1.0)), int(within(columns[1] - left, width - 1.0))
    value = bits[first_row, first]
    for row in range(first_row, last_row + 1):
        for column in range(first, last + 1):
            if bits[np.uint64(row), np.uint64(column)] != value:
                return False
    return True
