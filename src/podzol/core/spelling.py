"""Codes that are the same but for their spelling."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from functools import lru_cache


@lru_cache(4096)
def plain_spelling(code: str) -> str:
    return re.sub(r"^0+(?=\d+$)", "", " ".join(unicodedata.normalize("NFKC", code).casefold().split()))


def spelt_as(codes: Iterable[str], known: Collection[str]) -> dict[str, str]:
    """For each code, itself if it is known, or the only known one that differs in case, spaces or leading zeros.

    >>> spelt_as(["LAUBWALD", "007", "x"], ["Laubwald", "7"])
    {'LAUBWALD': 'Laubwald', '007': '7'}
    """
    exact = set(known)
    counts = Counter(map(plain_spelling, exact))
    folded = {key: one for one in exact if counts[key := plain_spelling(one)] == 1}
    found = {code: code if code in exact else folded.get(plain_spelling(code)) for code in codes}
    return {code: one for code, one in found.items() if one is not None}
