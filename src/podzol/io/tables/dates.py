"""Dates in their usual spellings. Where day and month could be swapped, the column's other cells must settle it."""

import numpy as np
import pandas as pd

from podzol.io.tables.cells import NO_COMPLAINTS, as_text, is_blank

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = r"(?:[t ,]+\d{1,2}:\d\d.*)?"
_PLAIN = (
    r"(?P<year>\d{4})[-/. ]+(?P<month>\d\d?|[a-z]{3,9})[-/. ]+(?P<day>\d\d?)\.?",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4})",
    r"(?P<day>\d\d?)(?:st|nd|rd|th)?[-/. ]*(?P<month>[a-z]{3,9})[-/., ]*(?P<year>\d{4})",
    r"(?P<month>[a-z]{3,9})[-/. ]+(?P<day>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?P<year>\d{4})",
    r"(?P<year>\d{4})[-/](?P<month>\d\d?)(?P<day>)",  # a month stands for its first day
)
_DAY_NUMBER, _SPREADSHEET_DAY_0 = r"[1-7][0-9]{4}([.,][0-9]+)?", pd.Timestamp("1899-12-30")
_EITHER_WAY = r"(?P<day>\d\d?)[-/](?P<month>\d\d?)[-/](?P<year>\d{4})"


def read_dates(column: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The days, with NaT for blanks, and a complaint for each cell that is neither.

    >>> read_dates(pd.Series(["3 Apr 2001", "03.04.2001", "20010403"]))[0].dt.strftime("%F").unique().tolist()
    ['2001-04-03']
    """
    if pd.api.types.is_datetime64_any_dtype(column):
        return column.dt.tz_localize(None).dt.normalize().astype("datetime64[s]"), NO_COMPLAINTS
    codes, spellings = pd.factorize(column, use_na_sentinel=False)
    typed = as_text(pd.Series(spellings))
    text = typed.str.lower().where(typed.str.isascii(), "")
    parts = text.str.extract(f"^{_EITHER_WAY}{_TIME}$")
    first, second = (parts[name].astype(float) for name in ("day", "month"))
    day_first, month_first = (first > 12).any(), (second > 12).any()
    if month_first and not day_first:
        parts = parts.rename(columns={"day": "month", "month": "day"})
    ambiguous = (day_first == month_first) & first.notna() & (first != second)
    for pattern in _PLAIN:
        parts = parts.fillna(text.str.extract(f"^{pattern}{_TIME}$"))
    month = parts["month"].str[:3].replace({name: str(number) for number, name in enumerate(_MONTHS, 1)})
    iso = parts["year"] + "-" + month + "-" + parts["day"].replace("", "1")
    days = pd.to_datetime(iso.mask(ambiguous), format="%Y-%m-%d", errors="coerce").astype("datetime64[s]")
    serial = text.where(text.str.fullmatch(_DAY_NUMBER)).str[:5].astype(float)
    days = days.fillna((_SPREADSHEET_DAY_0 + pd.to_timedelta(serial, "D")).astype("datetime64[s]"))
    causes = "'" + typed + np.where(ambiguous, "' is ambiguous: is the day or the month first?", "' is not a date")
    wrong = (days.isna() & ~is_blank(typed)).to_numpy()[codes]
    return days.iloc[codes].set_axis(column.index), causes.iloc[codes[wrong]].set_axis(column.index[wrong])
