"""What the cells of a column mean: numbers in any local spelling, codes, classes and switches."""

import re
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from podzol.core.quantities import Array, Quantity

_BLANKS = ("", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", "-")
_EXPONENT = r"([eE][-+]?\d+)?"
_WITH_POINT = r"[-+]?(\d+\.?\d*|\.\d+)" + _EXPONENT
_WITH_COMMA = r"[-+]?\d*,\d+" + _EXPONENT
_LEADING = r"[-+]?[1-9]\d{0,2}"
_INVISIBLE, _FIXED_SPACE = "[\u200b\u2060\ufeff\u00ad]", " *[\u00a0\u2007\u202f][ \u00a0\u2007\u202f]*"
_PART = r"([0-9]+(?:[.,][0-9]+)?)"
_ANGLE = (
    rf"""^([-+NSEW]?) *{_PART} *(?:[°º:d ] *(?:{_PART} *(?:['′’:m ] *(?:{_PART} *(?:["″”]|'')?)?)?)?)? *([NSEW]?)$"""
)
_UNTIDY = r"^[\s'\x1c-\x1f\v]|[\s\x1c-\x1f\v]$|[^\x00-\x7f]"
NO_COMPLAINTS = pd.Series(dtype="str")
SWITCHES = {
    **dict.fromkeys(["true", "yes", "y", "t", "1", "1.0"], True),
    **dict.fromkeys(["false", "no", "n", "f", "0", "0.0"], False),
}
_SYNONYMS = {
    "coniferous": "conifer",
    "conifers": "conifer",
    "broadleaf": "deciduous",
    "broadleaved": "deciduous",
    "modwell": "moderately_well",
}


def squashed(name: object) -> str:
    """A name without letter case, spaces and punctuation.

    >>> squashed(" Gaines-Thomas") == squashed("gaines_thomas")
    True
    """
    return re.sub(r"[\W_]", "", str(name).casefold())


def class_meanings(quantity: Quantity) -> dict[str, object]:
    """The classes of a quantity by their squashed spellings; none if it takes any value."""
    if quantity.kind == "switch":
        return {squashed(word): value for word, value in SWITCHES.items()}
    choices: tuple[object, ...] = quantity.choices
    synonyms = {word: choice for word, choice in _SYNONYMS.items() if choice in choices}
    return {**{squashed(choice): choice for choice in choices}, **synonyms}


def code_text(value: object) -> str:
    """A code as text, the same whether it was stored as 7, 7.0 or "7.0".

    >>> [code_text(value) for value in (7.0, " 7.0", "007")]
    ['7', '7', '007']
    """
    return re.sub(r"^(-?\d+)\.0+$", r"\1", str(value).strip())


def as_text(column: pd.Series) -> pd.Series:
    """Identifiers as typed; blanks become empty text."""
    if pd.api.types.is_float_dtype(column):
        column = column.map(code_text, na_action="ignore")
    text = column.astype("str").fillna("")
    if not pc.any(pc.match_substring_regex(pa.array(text), _UNTIDY)).as_py():  # as in most tables
        return text
    text = text.str.strip()
    if not text.str.isascii().all():  # what looks alike is one name
        text = (
            text.str.normalize("NFC")
            .str.replace(_INVISIBLE, "", regex=True)
            .str.replace(_FIXED_SPACE, " ", regex=True)
            .str.strip()
        )
    # The apostrophe with which podzol keeps a spreadsheet from taking a name for a formula.
    return text.str.replace(r"^'([=+\-@])", r"\1", regex=True) if text.str.startswith("'").any() else text


def is_blank(text: pd.Series) -> pd.Series:
    return text.str.lower().isin(_BLANKS)


def in_degrees(column: pd.Series, sides: str) -> pd.Series:
    """Degrees, minutes and seconds as decimal text; other cells stay. `sides` is EW or NS.

    >>> in_degrees(pd.Series(['9°36′00″E', "W 0° 30'", "9.6", "9°36'N"]), "EW").tolist()
    ['9.600000000', '-0.500000000', '9.6', "9°36'N"]
    """
    text = as_text(column)
    if not (marked := text.str.contains("[°ºNSEW:]|[0-9] +[0-9]{1,2}(?: |$)")).any():
        return column
    parts = text[marked].str.replace("−", "-").str.extract(_ANGLE)
    side = parts[0].fillna("") + parts[4].fillna("")
    degrees, minutes, seconds = (parts[at].str.replace(",", ".").astype(float) for at in (1, 2, 3))
    angles = (degrees + minutes.fillna(0) / 60 + seconds.fillna(0) / 3600) * np.where(side.isin(["-", sides[1]]), -1, 1)
    is_angle = angles.notna() & side.isin(["", "+", "-", *sides]) & ~(minutes >= 60) & ~(seconds >= 60)
    return angles[is_angle].map("{:.9f}".format).astype("str").reindex(text.index).fillna(text)


class NumberReader:
    """Reads the numbers of one table, whose other cells show what a comma or a point stands for."""

    def __init__(self, frame: pd.DataFrame, has_semicolons: bool = False) -> None:
        self._frame, self._has_semicolons = frame, has_semicolons

    def read(self, column: pd.Series) -> tuple[Array, pd.Series]:
        """The numbers, with NaN for blanks, and a complaint for each cell that is neither."""
        if pd.api.types.is_numeric_dtype(column):
            return column.to_numpy(dtype=float, na_value=np.nan), NO_COMPLAINTS
        typed = as_text(column)
        if typed.str.fullmatch(r"-?(0|[0-9]{1,15})(\.([0-9]{1,2}|[0-9]{4,}))?|-?0\.[0-9]+").all():  # most tables
            return typed.astype("float64[pyarrow]").to_numpy(dtype=float), NO_COMPLAINTS
        text = typed.str.replace("−", "-")
        spaced = text.str.fullmatch(_LEADING + "([ \u00a0\u202f']\\d{3})+([.,]\\d+)?")
        text = text.mask(spaced, text[spaced].str.replace("[ \u00a0\u202f']", "", regex=True))
        ambiguous = text.str.fullmatch(_LEADING + r"\.\d{3}")
        if ambiguous.any():
            ambiguous &= self._has_decimal_commas or (self._has_semicolons and not self._has_decimal_points)
        if text.str.contains(",", regex=False).any():
            if not self._has_decimal_commas or self._has_decimal_points:
                ambiguous |= text.str.fullmatch(_LEADING + r",\d{3}") & ~spaced
            text = _without_commas(text)
        readable = text.str.fullmatch(_WITH_POINT) & ~ambiguous
        complaints = "'" + typed[~readable & ~is_blank(text)] + "' is not a number"
        complaints.loc[ambiguous[ambiguous].index] = (
            "'" + typed[ambiguous] + "' is ambiguous: decimals or thousands? Save numbers as 1234.5"
        )
        return text.where(readable).astype(float).to_numpy(), complaints

    @cached_property
    def _has_decimal_commas(self) -> bool:
        return self._shows(_WITH_COMMA, but_not=_LEADING + r",\d{3}")

    @cached_property
    def _has_decimal_points(self) -> bool:
        return self._shows(r"[-+]?\d*\.\d+" + _EXPONENT, but_not=_LEADING + r"\.\d{3}")

    def _shows(self, pattern: str, but_not: str) -> bool:
        texts = (as_text(column) for _, column in self._frame.items() if column.dtype.kind == "O")
        return any((text.str.fullmatch(pattern) & ~text.str.fullmatch(but_not)).any() for text in texts)


def _without_commas(text: pd.Series) -> pd.Series:
    english = text.str.fullmatch(_LEADING + r"((,\d{3})+\.\d+|(,\d{3}){2,})")
    continental = text.str.fullmatch(_LEADING + r"(\.\d{3})+,\d+")
    text = text.mask(english, text.str.replace(",", "")).mask(continental, text.str.replace(".", ""))
    return text.mask(text.str.fullmatch(_WITH_COMMA), text.str.replace(",", "."))
