"""The units of the numbers in a table, and how a cell's number format shows one."""

import re

from app.formats.words import folded


def _units(names: str, factor: float) -> dict[str, float]:
    return dict.fromkeys(names.split(), factor)


_DEGREES = _units("° deg degrees grad degres grados graus gradi", 1.0)
UNITS = {
    "length_km": {
        **_units("km kms kilometer kilometers kilometre kilometres kilometros quilometros chilometri", 1.0),
        **_units("m meter meters metre metres metros metri", 0.001),
        **_units("mi mile miles meilen millas milhas miglia", 1.609344),
        **_units("ft feet foot fuss pieds pies piedi", 0.0003048),
        "kft": 0.3048,
        **_units("cm centimeters", 1e-5),
        **_units("in inches", 2.54e-5),
    },
    "latency_ms": {
        **_units("ms msec milliseconds", 1.0),
        **_units("us μs usec microseconds", 0.001),
        "ns": 1e-6,
        "s": 1000.0,
    },
    "repair_hours": {
        **_units("h hr hrs hour hours std stunden heures horas ore", 1.0),
        **_units("min mins minute minutes minuten minutos minuti", 1 / 60),
        **_units("d day days tage jours dias giorni", 24.0),
    },
    "failure_probability": {"%": 0.01},
    "cost": _units("$ € £ ¥ usd eur gbp", 1.0),
    "lat": _DEGREES,
    "lon": _DEGREES,
}
"""Each field's units, as multiples of the one in which it is stored."""

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].')


def unit_among(words: list[str], field: str) -> str:
    """Return the last of a header's words that is a unit of the field, or "". `in` and `s` are too common for that."""
    return next((word for word in reversed(words) if word in UNITS.get(field, ()) and word not in ("in", "s")), "")


def shown_with(number_format: str) -> tuple[str, int]:
    """Return the text that a format puts beside a positive number, and what it divides the number by.

    `0.0 "mi"` shows miles, and `0.0, "km"` shows metres as km.
    """
    section = re.split(r';(?=(?:[^"]*"[^"]*")*[^"]*$)', number_format)[0]
    text = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(section))
    scaling = re.search(r"[0#](,{1,3})(?![,0#])", _LITERAL.sub("", section))
    return folded(text).strip(" .()~≈"), 1000 ** len(scaling[1]) if scaling else 1


def groups_digits(number_format: str) -> bool:
    return bool(re.search(r"[0#],[0#]", _LITERAL.sub("", number_format)))
