"""Lines of text, set from outlines that are traced once."""

import io
import pathlib
import unicodedata
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np
from matplotlib import ft2font
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.path import Path

from podzol.core.quantities import Array

EM = 1000  # the size in which letters are measured
# matplotlib 3.10 turned these constants into enums.
_UNHINTED = ft2font.LoadFlags.NO_HINTING if hasattr(ft2font, "LoadFlags") else vars(ft2font)["LOAD_NO_HINTING"]
_UNFITTED = ft2font.Kerning.UNFITTED if hasattr(ft2font, "Kerning") else vars(ft2font)["KERNING_UNFITTED"]


class Unprintable(Exception):
    """Something that only matplotlib's own backends draw."""


@dataclass(frozen=True)
class Letter:
    index: Any
    outline: Path
    advance: float
    box: tuple[float, float, float, float]  # left, bottom, right, top


@dataclass(frozen=True)
class Line:
    font: "Font"
    text: str
    starts: Array  # of each letter, and the end of the last

    @cached_property
    def size(self) -> Array:
        """Width, height and descent."""
        _, bottoms, _, tops = zip(*(self.font.letter(one).box for one in set(self.text)), strict=True)
        return np.array([self.starts[-1], max(tops) - min(bottoms), -min(bottoms)])

    @cached_property
    def outline(self) -> Path:
        paths = [self.font.letter(one).outline for one in self.text]
        corners = np.concatenate([path.vertices for path in paths])
        corners[:, 0] += self.starts[:-1].repeat([len(path) for path in paths])
        return Path(corners, np.concatenate([path.codes for path in paths]))


class Font:
    def __init__(self, file: str) -> None:
        # From memory: jobs that are forked off would share an open file's position, and read each other's letters.
        self._face = ft2font.FT2Font(io.BytesIO(pathlib.Path(file).read_bytes()))
        self._face.set_size(EM, 72)
        self.name = self._face.postscript_name
        self.letter, self.line = cache(self._letter), lru_cache(4096)(self._line)
        self.kerning = cache(self._kerning)

    @cached_property
    def heights(self) -> Array:
        """Ascent, descent and the gap between lines, as shares of the size."""
        own: Any = self._face.get_sfnt_table("OS/2")
        if own is None:
            raise Unprintable(self.name)
        return np.array([own["sTypoAscender"], -own["sTypoDescender"], own["sTypoLineGap"]]) / self._face.units_per_EM

    def _letter(self, character: str) -> Letter:
        index = self._face.get_char_index(ord(character))
        if not index or unicodedata.bidirectional(character) in ("R", "AL", "AN", "NSM", "BN"):  # these need shaping
            raise Unprintable(character)
        glyph = self._face.load_glyph(index, _UNHINTED)
        corners, codes = self._face.get_path()
        left, bottom, right, top = (edge / 64 for edge in glyph.bbox)
        return Letter(index, Path(corners, codes), glyph.linearHoriAdvance / 2**16, (left, bottom, right, top))

    def _kerning(self, before: str, after: str) -> float:
        return self._face.get_kerning(self.letter(before).index, self.letter(after).index, _UNFITTED) / 64

    def _line(self, text: str) -> Line:
        steps = np.add([self.letter(one).advance for one in text], [*map(self.kerning, text, text[1:]), 0])
        return Line(self, text, np.append(0, steps.cumsum()))


_font_in = cache(Font)


def font_of(properties: FontProperties) -> Font:
    family = tuple(properties.get_family())
    return _font_like(family, properties.get_style(), properties.get_weight(), properties.get_file())


@cache
def _font_like(family: tuple[str, ...], style: str, weight: str | int, file: str | None) -> Font:
    """Of any size. matplotlib would search its fonts anew for each."""
    return _font_in(findfont(FontProperties(family=family, style=style, weight=weight, fname=file)))  # type: ignore[arg-type]
