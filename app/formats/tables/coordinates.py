"""Latitudes and longitudes in degrees, minutes and seconds, and the letter O, which is east only in German.

The column's other letter or the headers decide what O means, or else it is refused.
"""

import re

from app.formats.tables.numbers import Number
from app.formats.tables.table import Row, Table
from app.formats.words import any_word, folded, plain_words

_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_SIDES = {
    "n": "n|north|nord|norte",
    "s": "s|south|sud|sur|sul",
    "e": "e|east|est|este|ost|l|leste",
    "w": "w|west|ouest|oeste|ovest",
    "o": "o",
}
_SIDE = f"({'|'.join(_SIDES.values())})?"
_ANGLE = re.compile(
    rf"{_SIDE} ?([+-]?) ?{_PART} ?(?:°|deg|d|:|-| |$|(?=[a-z]))"
    rf"(?: ?{_PART} ?(?:'|:|-| |$|(?=[a-z]))(?: ?{_PART} ?\"?)?)? ?{_SIDE}"
)
_MARKS = str.maketrans(dict.fromkeys("º˚", "°") | dict.fromkeys("′’‘´`", "'") | dict.fromkeys("″”“", '"') | {"−": "-"})
_LATER_PART = any_word("min|mins|minut[eoi][ns]?|sec|secs|sek|seconde?s?|sekunden|segundos|n s|e w|hemisphere|dir")
_GERMAN = any_word(r"lae?nge\w*|breite\w*|standort\w*|knoten\w*|orte?|stadt|bezeichnung")
_ROMANCE = any_word(
    "longitud|longitudine|nom|nome|nombre|villes?|n(?:oe|œ)uds?|sitios?|nodos?|ciudad|cidades?|sit[oi]|citta|codigo|"
    "codice|locais"
)


def claim_parts(table: Table) -> None:
    """Give a coordinate the columns of minutes, seconds and hemisphere that follow its degrees."""
    unread = set(table.unread())
    for columns in (table.columns[field] for field in ("lat", "lon") if field in table.columns):
        while (at := columns[-1] + 1) in unread and _LATER_PART.search(plain_words(table.title(at))):
            columns.append(at)


def parse(table: Table, row: Row, field: str) -> Number | None:
    """Return the cell's degrees with the hemisphere as their unit, unless it is no angle or only a number."""
    text = " ".join(str(row.at(column)) for column in table.columns[field])
    text = " ".join(folded(text[:60].translate(_MARKS)).replace("''", '"').split())
    text = re.sub(r"(?<=\d) ?m(?:in)? ?(?:([\d.,]+) ?s(?:ec)?)?", r"'\1", text)
    if not (found := _ANGLE.fullmatch(text)):
        return None
    before, sign, degrees, minutes, seconds, after = found.groups()
    if not (before or after or minutes):
        return None
    parts = [float(part.replace(",", ".")) for part in (degrees, minutes, seconds) if part]
    side = next((side for side, names in _SIDES.items() if (before or after) in names.split("|")), "")
    if (before and after) or (side and sign) or any(part >= 60 for part in parts[1:]) or any(p % 1 for p in parts[:-1]):
        return Number({}, "")
    value = round(sum(part / 60**place for place, part in enumerate(parts)), 9) if minutes else parts[0]
    return Number(dict.fromkeys(("point", "comma"), -value if sign == "-" else value), side)


def with_east_or_west(table: Table, cells: list[tuple[Row, Number]]) -> list[tuple[Row, Number]]:
    """Settle each O by the column's other letter, or else by the language of the headers."""
    letters = {number.unit for _, number in cells}
    if "o" not in letters:
        return cells
    titles = plain_words(" ".join([table.sheet, *table.header.titles]))
    east, west = "w" in letters, "e" in letters
    if east == west:
        east, west = bool(_GERMAN.search(titles)), bool(_ROMANCE.search(titles))
    settled = []
    for row, number in cells:
        if number.unit != "o":
            settled.append((row, number))
        elif east == west:
            table.fault(row, "lon", "its O can be Ost, or Ouest, Oeste or Ovest. Write E or W")
        else:
            table.note(f"Read O as {'east' if east else 'west'}", table.column_name(table.columns["lon"][0]))
            settled.append((row, number._replace(unit="e" if east else "w")))
    return settled
