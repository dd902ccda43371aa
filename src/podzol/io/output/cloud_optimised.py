"""Cloud-Optimised GeoTIFFs, written piece by piece and in one pass.

GDAL makes such a file only by copying a finished one, which compresses all twice and takes four times as long.
The layout is that of its COG driver: a note on it, the directories, then the blocks from the coarsest overview on.
"""

import io
import math
import struct
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import IO, Any
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import rasterio
from affine import Affine
from isal import isal_zlib
from PIL.TiffImagePlugin import ImageFileDirectory_v2

from podzol.core.quantities import Array
from podzol.io.files import FORMAT_VERSION, replacing

NODATA = -9999.0
_BLOCK, _SMALL_BLOCK = 512, 128
_SPARSE_FROM = 100_000_000  # pixels. Empty blocks are then left out, which only GDAL is sure to read.
_BIG_FROM = 4_000_000_000  # bytes
_LAYOUT = (
    b"GDAL_STRUCTURAL_METADATA_SIZE=000140 bytes\nLAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\n"
    b"BLOCK_LEADER=SIZE_AS_UINT4\nBLOCK_TRAILER=LAST_4_BYTES_REPEATED\nKNOWN_INCOMPATIBLE_EDITION=NO\n \0"
)
_FIELD_TYPES = {"u1": 2, "u2": 3, "u4": 4, "f8": 12, "u8": 16}  # bytes are text
_SUBFILE, _WIDTH, _HEIGHT, _BITS, _COMPRESSION, _PHOTOMETRIC, _SAMPLES, _PLANAR = 254, 256, 257, 258, 259, 262, 277, 284
_BLOCK_WIDTH, _BLOCK_HEIGHT, _OFFSETS, _SIZES, _EXTRA_SAMPLES, _SAMPLE_FORMAT = 322, 323, 324, 325, 338, 339
_PIXEL_SCALE, _TIE_POINT, _GEO_KEYS, _GEO_NUMBERS, _GEO_TEXT = 33550, 33922, 34735, 34736, 34737
_GDAL_METADATA, _GDAL_NODATA = 42112, 42113
_Fields = dict[int, Array]


@dataclass(frozen=True)
class Canvas:
    """North is up. Floats have `NODATA` for no data, and unsigned integers 0."""

    shape: tuple[int, int]
    transform: Affine
    crs: str
    bands: Sequence[str]
    dtype: str = "float32"

    @property
    def nodata(self) -> float:
        return NODATA if self.dtype == "float32" else 0


class Level:
    """The image or an overview. Its blocks wait in a file, since they do not come in their final order."""

    def __init__(self, canvas: Canvas, factor: int, block: int, waiting: IO[bytes]) -> None:
        self.shape = tuple(-(-side // factor) for side in canvas.shape)
        self.starts, self.sizes = np.zeros((2, *(-(-side // block) for side in self.shape)), dtype=np.int64)
        self._factor, self._block, self._waiting = factor, block, waiting
        self._empty = np.full(
            (block, block, len(canvas.bands)), canvas.nodata, np.dtype(canvas.dtype).newbyteorder("<")
        )
        self._begun: dict[tuple[int, int], Array] = {}

    def write(self, values: Array, row: int = 0, column: int = 0) -> None:
        """The image's values by band, row and column, from some pixel on. Overviews take every second, fourth, ..."""
        step, block = self._factor, self._block
        values = np.moveaxis(values[:, -row % step :: step, -column % step :: step], 0, -1)
        (height, width, _), top, left = values.shape, -(-row // step), -(-column // step)
        self.store_above(top)
        for down in range(top // block * block, top + height, block):
            for across in range(left // block * block, left + width, block):
                y, x, place = max(down, top), max(across, left), (down // block, across // block)
                part = values[y - top : down + block - top, x - left : across + block - left]
                if part.shape == self._empty.shape:
                    self.store(place, np.ascontiguousarray(part, self._empty.dtype))
                elif part.size:
                    if self.sizes[place]:
                        raise ValueError("Pieces must come in rows from the top.")
                    own = self._begun[place] = self._begun[place] if place in self._begun else self._empty.copy()
                    own[y - down :, x - across :][: part.shape[0], : part.shape[1]] = part

    def store_above(self, row: float) -> None:
        for place in [place for place in self._begun if (place[0] + 1) * self._block <= row]:
            self.store(place, self._begun.pop(place))

    def fill(self) -> None:
        if (is_lacking := self.sizes == 0).any():
            first = tuple(np.argwhere(is_lacking)[0])
            self.store(first, self._empty, is_wanted=True)
            self.starts[is_lacking], self.sizes[is_lacking] = self.starts[first], self.sizes[first]

    def store(self, place: tuple[int, ...], pixels: Array, is_wanted: bool = False) -> None:
        """A whole block, by row, column and band."""
        blank = self._empty.flat[0]
        if is_wanted or (pixels[::37] != blank).any() or (pixels != blank).any():
            deflated = isal_zlib.compress(pixels.data)
            self.starts[place], self.sizes[place] = self._waiting.tell(), len(deflated)
            self._waiting.write(deflated)

    def fields(self) -> _Fields:
        bands, dtype = self._empty.shape[-1], self._empty.dtype
        shorts = {_COMPRESSION: 8, _PHOTOMETRIC: 1, _PLANAR: 1, _SAMPLES: bands, _BITS: [8 * dtype.itemsize] * bands}
        shorts |= {_BLOCK_WIDTH: self._block, _BLOCK_HEIGHT: self._block}
        shorts |= {_SAMPLE_FORMAT: [3 if dtype.kind == "f" else 1] * bands, _EXTRA_SAMPLES: [0] * (bands - 1)}
        longs = {_HEIGHT: self.shape[0], _WIDTH: self.shape[1], _SIZES: self.sizes, _SUBFILE: [1] * (self._factor > 1)}
        return {
            **{tag: np.array(values, "<u2") for tag, values in shorts.items()},
            **{tag: np.array(values, "<u4") for tag, values in longs.items()},
            _GDAL_NODATA: _text(f"{self._empty.flat[0]:g}"),
        }


@contextmanager
def cloud_optimised(path: Path, canvas: Canvas, tags: Mapping[str, str]) -> Iterator[list[Level]]:
    """Yields the image and its overviews, to be written to."""
    block = _BLOCK if max(canvas.shape) > _BLOCK else _SMALL_BLOCK  # small maps would be mostly padding
    halvings = max(math.ceil(math.log2(max(canvas.shape) / _BLOCK)), 0)
    with replacing(path) as partial, tempfile.SpooledTemporaryFile(2**24, dir=str(partial.parent)) as waiting:
        levels = [Level(canvas, 2**count, block, waiting) for count in range(halvings + 1)]
        yield levels
        for level in levels:
            level.store_above(math.inf)
            if math.prod(canvas.shape) <= _SPARSE_FROM:
                level.fill()
        with partial.open("wb") as file:
            file.write(_head(levels, _described(canvas, tags)))
            for level in reversed(levels):
                for start, size in zip(level.starts[level.sizes > 0], level.sizes[level.sizes > 0], strict=True):
                    waiting.seek(start)
                    deflated = waiting.read(size)
                    file.writelines([struct.pack("<I", size), deflated, deflated[-4:]])


def _head(levels: Sequence[Level], described: _Fields) -> bytes:
    """All before the first block."""
    framed = [np.where(level.sizes > 0, level.sizes + 8, 0) for level in levels]
    is_big = sum(one.sum() for one in framed) > _BIG_FROM
    opening = (b"II+\0\x08\0\0\0", "<Q") if is_big else (b"II*\0", "<I")

    def laid_out(first_block: int) -> bytes:
        directories = []
        for at, (level, sizes) in enumerate(zip(levels, framed, strict=True)):
            before = first_block + sum(one.sum() for one in framed[at + 1 :])
            offsets = np.where(sizes.ravel() > 0, before + sizes.cumsum() - sizes.ravel() + 4, 0)
            own = level.fields() | {_OFFSETS: offsets.astype("<u8" if is_big else "<u4")}
            directories.append(own if at else own | described)
        start = len(opening[0]) + struct.calcsize(opening[1]) + len(_LAYOUT)
        return opening[0] + struct.pack(opening[1], start) + _LAYOUT + _directories(directories, start, is_big)

    return laid_out(len(laid_out(0)))


def _directories(directories: Sequence[_Fields], start: int, is_big: bool) -> bytes:
    """One after the other, and then the values that do not fit in them."""
    count, word, room = ("<Q", "Q", 8) if is_big else ("<H", "I", 4)
    kept = [sorted((tag, values) for tag, values in fields.items() if values.size) for fields in directories]
    end = start + sum(struct.calcsize(count) + len(fields) * (4 + 2 * room) + room for fields in kept)
    listed, beyond = b"", b""
    for fields in kept:
        listed += struct.pack(count, len(fields))
        for tag, values in fields:
            content = values.tobytes()
            if len(content) > room:
                content, beyond = (
                    struct.pack(f"<{word}", end + len(beyond)),
                    beyond + content + b"\0" * (len(content) % 2),
                )
            listed += struct.pack(f"<2H{word}{room}s", tag, _FIELD_TYPES[values.dtype.str[1:]], values.size, content)
        listed += struct.pack(f"<{word}", 0 if fields is kept[-1] else start + len(listed) + room)
    return listed + beyond


def _text(text: str) -> Array:
    return np.frombuffer(text.encode() + b"\0", np.uint8)


def _described(canvas: Canvas, tags: Mapping[str, str]) -> _Fields:
    def item(name: str, value: str, about: str = "") -> str:
        return f"<Item name={quoteattr(name)}{about}>{escape(escape(value))}</Item>"  # GDAL unescapes twice

    items = [item(name, value) for name, value in sorted({"podzol_format": FORMAT_VERSION, **tags}.items())]
    for number, band in enumerate(canvas.bands):
        by_role = {"description": band, "unittype": tags.get("units", "")}
        items += [
            item(role.upper(), text, f' sample="{number}" role="{role}"') for role, text in by_role.items() if text
        ]
    place = canvas.transform
    return {
        _PIXEL_SCALE: np.array([place.a, -place.e, 0], "<f8"),
        _TIE_POINT: np.array([0, 0, 0, place.c, place.f, 0], "<f8"),
        _GDAL_METADATA: _text("\n".join(["<GDALMetadata>", *items, "</GDALMetadata>"])),
        **geo_keys(canvas.crs),
    }


@cache
def geo_keys(crs: str) -> _Fields:
    """As GDAL writes them, for a single pixel."""
    profile: dict[str, Any] = {"driver": "GTiff", "height": 1, "width": 1, "count": 1, "dtype": "uint8"}
    with rasterio.MemoryFile() as memory:
        memory.open(crs=rasterio.CRS.from_user_input(crs), transform=Affine.scale(2, -2), **profile).close()
        file = io.BytesIO(memory.read())
    fields = ImageFileDirectory_v2(file.read(8))
    file.seek(fields.next)
    fields.load(file)
    found = {tag: np.array(fields.get(tag, ()), dtype) for tag, dtype in ((_GEO_KEYS, "<u2"), (_GEO_NUMBERS, "<f8"))}
    text = fields.get(_GEO_TEXT, "").encode("latin-1")  # as Pillow decoded it
    return found | {_GEO_TEXT: np.frombuffer(text + b"\0" * bool(text), np.uint8)}
