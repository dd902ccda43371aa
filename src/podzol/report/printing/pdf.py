"""A page of PDF, drawn on in the pixels of its PNG."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import product
from typing import Any, BinaryIO, cast

import numpy as np
import pydyf
from isal import isal_zlib
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Transform

from podzol.report.printing.lettering import EM, Font, Line, Unprintable

_CAPS, _JOINS = ("butt", "round", "projecting"), ("miter", "round", "bevel")
_LAST_OF_A_CURVE = 5  # beside matplotlib's codes
_STEPS = {
    int(Path.MOVETO): "%.2f %.2f m\n",
    int(Path.LINETO): "%.2f %.2f l\n",
    int(Path.CURVE4): "%.2f %.2f ",
    _LAST_OF_A_CURVE: "%.2f %.2f c\n",
    int(Path.CLOSEPOLY): "h\n",
}
SHARED_FROM = 1000  # corners: such a path is stored once, however often it is drawn
_UNICODE_MAP = """/CIDInit /ProcSet findresource begin 12 dict begin begincmap /CMapName /Letters def /CMapType 2 def
1 begincodespacerange <00> <ff> endcodespacerange
{}
endcmap CMapName currentdict /CMap defineresource pop end end"""


def _numbers(values: Iterable[float], digits: int = 3) -> str:
    plain = tuple(values)
    return (f"%.{digits}f " * len(plain) % plain)[:-1]


def _traced(path: Path, transform: Transform | None = None, **cleaning: Any) -> str:
    cleaned = path.cleaned(transform, remove_nans=True, curves=True, **cleaning)
    codes, corners = np.array(cleaned.codes)[:-1], np.array(cleaned.vertices)[:-1]  # the last only ends them
    if codes.max(initial=0) > Path.LINETO:
        if len(at := np.flatnonzero(codes == Path.CURVE3)[::2]):  # PDF has only cubic curves
            corners[at], second = ((corners[end] + 2 * corners[at]) / 3 for end in (at - 1, at + 1))
            codes[codes == Path.CURVE3] = Path.CURVE4
            codes, corners = np.insert(codes, at + 1, Path.CURVE4), np.insert(corners, at + 1, second, axis=0)
        codes[np.flatnonzero(codes == Path.CURVE4)[2::3]] = _LAST_OF_A_CURVE
        corners = corners[codes != Path.CLOSEPOLY]
    return "".join(map(_STEPS.__getitem__, codes.tolist())) % tuple(corners.ravel().tolist())


@lru_cache(16)
def _shared(path: Path, linear: tuple[float, float, float, float], paint: str) -> bytes:
    steps = _traced(path, Affine2D.from_values(*linear, 0, 0), simplify=path.should_simplify and paint == "S")
    return isal_zlib.compress(f"{steps} {paint}".encode() * bool(steps))


@lru_cache(1024)
def _procedure(font: Font, character: str) -> bytes:
    letter = font.letter(character)
    shape = f"{_traced(letter.outline)} f" if len(letter.outline) else ""
    return isal_zlib.compress(f"{letter.advance:.2f} 0 {_numbers(letter.box, 1)} d1\n{shape}".encode())


class PdfPage:
    def __init__(self, width: float, height: float, dpi: float) -> None:
        self._size, self._dpi, self._document = (width, height), dpi, pydyf.PDF()
        self._content = [f"{72 / dpi} 0 0 {72 / dpi} 0 0 cm"]
        self._objects, self._opacities = pydyf.Dictionary(), pydyf.Dictionary()
        self._forms: dict[bytes, str] = {}
        self._letters: dict[Font, dict[str, int]] = {}

    def path(self, style: GraphicsContextBase, path: Path, transform: Transform, fill: Sequence[float] | None) -> None:
        is_stroked = style.get_linewidth() > 0 and style.get_rgb()[3] > 0
        if style.get_hatch():
            self._hatched(style, _traced(path, transform), path.get_extents(transform).extents, fill)
            fill = None
        if not (paint := ("", "S", "f", "B")[is_stroked + 2 * (fill is not None)]):
            return
        if len(path) >= SHARED_FROM and transform.is_affine:
            *linear, x, y = transform.get_matrix()[:2].T.ravel()
            form = self._form(_shared(path, tuple(float(f"{one:.9g}") for one in linear), paint))
            self._draw(style, fill, f"1 0 0 1 {x:.3f} {y:.3f} cm /{form} Do")
        elif steps := _traced(path, transform, clip=None if fill is not None else (0, 0, *self._size)):
            self._draw(style, fill, f"{steps} {paint}")

    def text(self, style: GraphicsContextBase, line: Line, place: Affine2D) -> None:
        known, shown = self._letters.setdefault(line.font, {}), list[str]()
        for before, character in zip(f" {line.text}", line.text, strict=False):
            if shown and (shift := line.font.kerning(before, character)):
                shown.append(f">{-shift:.1f}<")
            shown.append(f"{known.setdefault(character, len(known) + 1):02x}")
        if len(known) > 255:
            raise Unprintable(line.text)
        font, matrix = list(self._letters).index(line.font), place.get_matrix()[:2].T.ravel() * [EM, EM, EM, EM, 1, 1]
        self._draw(style, style.get_rgb(), f"BT /F{font} 1 Tf {_numbers(matrix)} Tm [<{''.join(shown)}>] TJ ET")

    def image(self, style: GraphicsContextBase, x: float, y: float, colours: bytes, shape: tuple[int, ...]) -> None:
        """RGB, in rows from the bottom."""
        (height, width), name = shape, f"I{len(self._objects)}"
        about = {"Width": width, "Height": height, "ColorSpace": "/DeviceRGB", "BitsPerComponent": 8}
        self._objects[name] = self._stream(isal_zlib.compress(colours), Subtype="/Image", **about)
        self._draw(style, None, f"{width} 0 0 {-height} {x:.3f} {y + height:.3f} cm /{name} Do")

    def write(self, file: BinaryIO, creator: str) -> None:
        fonts = {f"F{number}": self._font(*one) for number, one in enumerate(self._letters.items())}
        resources = {"Font": pydyf.Dictionary(fonts), "XObject": self._objects, "ExtGState": self._opacities}
        page = {
            "Type": "/Page",
            "Parent": self._document.pages.reference,
            "MediaBox": pydyf.Array([0, 0, *(float(side) * 72 / self._dpi for side in self._size)]),
            "Resources": pydyf.Dictionary(resources),
            "Contents": self._stream(isal_zlib.compress("\n".join(self._content).encode())),
        }
        self._document.add_page(pydyf.Dictionary(page))
        self._document.info["Creator"] = pydyf.String(creator)
        self._document.write(file, b"1.4")

    def _draw(self, style: GraphicsContextBase, fill: Sequence[float] | None, steps: str) -> None:
        *stroke, opacity = style.get_rgb()
        fill = (0, 0, 0) if fill is None else fill
        opacities = opacity, style.get_alpha() if style.get_forced_alpha() or len(fill) < 4 else fill[3]
        per_point, (offset, dashes) = self._dpi / 72, style.get_dashes()
        state = [
            f"q {_numbers(stroke)} RG {_numbers(fill[:3])} rg {style.get_linewidth() * per_point:.3f} w",
            f"{_CAPS.index(style.get_capstyle())} J {_JOINS.index(style.get_joinstyle())} j",
        ]
        if dashes is not None:
            state.append(f"[{_numbers(np.multiply(dashes, per_point))}] {offset * per_point:.3f} d")
        if opacities != (1, 1):
            name = "A" + _numbers(opacities).replace(" ", "_")
            self._opacities[name] = pydyf.Dictionary(dict(zip(("CA", "ca"), map(float, opacities), strict=True)))
            state.append(f"/{name} gs")
        if (box := style.get_clip_rectangle()) is not None:
            state.append(f"{_numbers(box.bounds)} re W n")
        outline, place = cast(tuple[Path | None, Transform], style.get_clip_path())
        if outline is not None:
            state.append(f"{_traced(outline, place)} W n")
        self._content += [*state, steps, "Q"]

    def _hatched(self, style: Any, outline: str, extents: Any, fill: Sequence[float] | None) -> None:
        """The pattern is an inch wide."""
        first, last = np.floor(np.divide(extents, self._dpi)).astype(int).reshape(2, 2)
        places = (Affine2D().translate(*one).scale(self._dpi) for one in product(*map(range, first, last + 1)))
        lines = " ".join(_traced(style.get_hatch_path(), place) for place in places)
        pen = f"{_numbers(style.get_hatch_color()[:3])} RG {style.get_hatch_linewidth() * self._dpi / 72:.3f} w"
        self._draw(style, fill, f"{outline} W {'n' if fill is None else 'f'} {pen} {lines} S")

    def _stream(self, deflated: bytes, **about: object) -> bytes:
        self._document.add_object(stream := pydyf.Stream([deflated], {"Filter": "/FlateDecode", **about}))
        return bytes(stream.reference)

    def _form(self, deflated: bytes) -> str:
        if deflated not in self._forms:
            self._forms[deflated] = name = f"P{len(self._objects)}"
            self._objects[name] = self._stream(
                deflated, Subtype="/Form", BBox=pydyf.Array([-(10**7)] * 2 + [10**7] * 2)
            )
        return self._forms[deflated]

    def _font(self, font: Font, codes: dict[str, int]) -> bytes:
        """Of type 3, as matplotlib's, and with the map that lets a reader search and copy the text."""
        procedures = {f"c{code}": self._stream(_procedure(font, one)) for one, code in codes.items()}
        meanings = (
            f"1 beginbfchar <{code:02x}> <{one.encode('utf-16-be').hex()}> endbfchar" for one, code in codes.items()
        )
        about = {
            "Type": "/Font",
            "Subtype": "/Type3",
            "Name": f"/{font.name}",
            "FontBBox": pydyf.Array([-EM, -EM // 2, 2 * EM, 3 * EM // 2]),
            "FontMatrix": pydyf.Array([1 / EM, 0, 0, 1 / EM, 0, 0]),
            "CharProcs": pydyf.Dictionary(procedures),
            "Encoding": pydyf.Dictionary({"Differences": pydyf.Array([1, *(f"/{name}" for name in procedures)])}),
            "FirstChar": 1,
            "LastChar": len(codes),
            "Widths": pydyf.Array([round(font.letter(one).advance, 2) for one in codes]),
            "ToUnicode": self._stream(isal_zlib.compress(_UNICODE_MAP.format("\n".join(meanings)).encode())),
        }
        self._document.add_object(described := pydyf.Dictionary(about))
        return bytes(described.reference)
