"""Numbers as people write them: with a decimal point or comma, grouped digits and a unit.

`1,234` and `1.234` are read as the other numbers of the column, or else of the table, show. In a comma-separated file
`1.234` has a decimal point. Otherwise they are refused until `?decimal=` decides.
"""

import re
import unicodedata
from typing import NamedTuple

_PARTS = re.compile(r"([$€£¥]?) ?([+-]?[\d.,][\d.,' ]*+(?:e[+-]?\d{1,3})?) ?([^\d]{0,12})")


def _grammar(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return re.compile(rf"[+-]?(?=[{decimal}]?\d)(?:{grouped}|\d*)(?:[{decimal}]\d*)?(?:e[+-]?\d+)?")


_GRAMMARS = {"point": (_grammar(".", ","), "."), "comma": (_grammar(",", "."), ",")}


class Number(NamedTuple):
    """A number's value under each decimal mark that it can be read with, and its unit or ""."""

    values: dict[str, float]
    unit: str


def parse(text: str) -> Number:
    """Read a cell's text. It has no values if it is no number."""
    if len(text) < 20 and text.isascii() and text.isdigit():
        return Number(dict.fromkeys(_GRAMMARS, float(text)), "")
    plain = unicodedata.normalize("NFKC", text[:200]).casefold().replace("−", "-").replace("’", "'")
    if len(text) > 200 or not (parts := _PARTS.fullmatch(plain)):
        return Number({}, "")
    digits = parts[2].strip()
    values = {
        mark: float(re.sub(rf"[^\de+\-{decimal}]", "", digits).replace(",", "."))
        for mark, (grammar, decimal) in _GRAMMARS.items()
        if grammar.fullmatch(digits)
    }
    return Number(values, parts[1] + parts[3])
