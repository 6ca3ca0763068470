"""What people call the columns and the sheets."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import islice
from typing import Any, Literal, NamedTuple

Role = Literal["fibers", "sites", "demands", "lightpaths", "export"]

MAX_HEADER_ROW = 100
_MAX_HEADER_LENGTH = 100

_DEGREES = {"°": 1.0, "deg": 1.0, "degrees": 1.0}
UNITS = {
    "length_km": {
        **dict.fromkeys(["km", "kms", "kilometer", "kilometers", "kilometre", "kilometres"], 1.0),
        **dict.fromkeys(["m", "meter", "meters", "metre", "metres"], 0.001),
        **dict.fromkeys(["mi", "mile", "miles"], 1.609344),
        **dict.fromkeys(["ft", "feet"], 0.0003048),
        "kft": 0.3048,
    },
    "latency_ms": {"ms": 1.0, "msec": 1.0, "us": 0.001, "μs": 0.001, "usec": 0.001, "ns": 1e-6, "s": 1000.0},
    "failure_probability": {"%": 0.01},
    "cost": dict.fromkeys(["$", "€", "£", "¥", "usd", "eur", "gbp"], 1.0),
    "lat": _DEGREES,
    "lon": _DEGREES,
}
"""Each field's units, as multiples of the one in which it is stored."""

_SITE = "(site|node|end|endpoint|point|city|location|loc|pop|station|router|roadm|side|clli|standort)"
_LINK = "(fib(er|re)|link|span|segment|section|edge)"
_FROM, _TO = "source|src|from|origin|von", "target|destination|dest|dst|to|nach"


def _end(words: str, letters: str, marks: str) -> tuple[str, str]:
    site = f"({words}|{letters}|{marks}){_SITE}{{1,2}}|{_SITE}({words}|{letters}|{marks})"
    return f"({words}|{site})(id|code)?", f"({words}|{letters}|{site})(name)?"


# A field's patterns, on a header's letters and digits. A column of the first is preferred to one of the second.
_ENDS = {"source": _end(_FROM, "a|start", "1|head|near"), "target": _end(_TO, "z|b|end", "2|tail|far")}
_FIBER = {
    **_ENDS,
    "length_km": (f"({_LINK}|route|cable|total)?(length|len|distance|dist|lange|longueur)", f"{_LINK}|route|"),
    "cost": (f"{_LINK}?(cost|kosten)", "price"),
    "latency_ms": (f"({_LINK}|oneway|propagation)?(latency|delay)",),
    "srlgs": (r"(srlg|(shared)?risk(link)?group)s?(ids?|names?|list)?\d*", r"(duct|conduit|risk)s?(ids?)?\d*"),
    "wavelengths": ("(max|numberof)?(wavelengths|lambdas)", "channels"),
    "failure_probability": ("(fail|failure)prob(ability)?|probabilityoffailure|pfail",),
    "one_way": ("oneway|unidirectional|directed",),
}
_PLACE = {"lat": ("lat|latitude",), "lon": ("lon|long|lng|longitude",)}
_FIELDS: dict[Role, dict[str, tuple[str, ...]]] = {
    "fibers": {**_FIBER, "id": (f"{_LINK}?id", f"({_LINK}|cable|circuit)(id|name|no|number|code)?|name|label")},
    "sites": {
        **_PLACE,
        "id": (f"{_SITE}?id", f"{_SITE}?code|site|node|pop|clli"),
        "name": (f"{_SITE}?name", "label|city|location"),
    },
    "demands": {**_ENDS, "id": ("(demand|service)?id", "(demand|service|circuit)(id|name)?|name")},
    "lightpaths": {
        **_ENDS,
        "id": ("(lightpath|link)?id", "(lightpath|link|circuit)(id|name)?|name"),
        "route": (f"{_LINK}(s|ids)", "(fib(er|re))?(route|path)"),
    },
    "export": {**_FIBER, **_PLACE, "record": ("record",), "id": ("id",), "name": ("name",)},
}
_PATTERNS = {
    role: {field: [re.compile(pattern) for pattern in patterns] for field, patterns in fields.items()}
    for role, fields in _FIELDS.items()
}
_SHEETS: dict[Role, str] = {
    "lightpaths": r"light ?paths?|(ip|logical) ?(links?|layer|topology)|routings?",
    "demands": r"demands?|services?",
    "fibers": r"fib(er|re)s?|links?|spans?|edges?|cables?|segments?",
    "sites": r"sites?|nodes?|locations?|pops?|cities",
}


class Match(NamedTuple):
    """What a header names. Rank 0 is the surest. `unit` is "" if it states none."""

    field: str
    rank: int
    unit: str


def _folded(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text).casefold() if not unicodedata.combining(c))


def match(header: Any, role: Role) -> Match | None:
    """Return the field that a column with this header holds, on a sheet of this role."""
    if not isinstance(header, str) or not 0 < len(header) <= _MAX_HEADER_LENGTH:
        return None
    return _match(header, role)


@lru_cache(maxsize=4096)
def _match(header: str, role: Role) -> Match | None:
    text = _folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header))
    words = re.findall(r"[^\W_]+|[%$€£¥°]", text)
    outside, *inside = re.split(r"[(\[]", text, maxsplit=1)
    stem, remark = re.sub(r"[\W_]", "", outside), "".join(inside).strip().strip(")] *:").removeprefix("in ")
    whole = "".join(words)
    for field, patterns in _PATTERNS[role].items():
        readings = [(whole, ""), (stem, remark)] if remark else [(whole, "")]
        if words and words[-1] in UNITS.get(field, ()):
            readings.insert(0, ("".join(word for word in words[:-1] if word != "in"), words[-1]))
        for rank, pattern in enumerate(patterns):
            for name, unit in readings:
                # "Span" or "Route" is a length only with a unit.
                if pattern.fullmatch(name) and (field != "length_km" or rank == 0 or unit in UNITS[field]):
                    return Match(field, rank, unit)
    return None


def header_row(rows: Sequence[Sequence[Any]], role: Role) -> int | None:
    """Return the position of the row that names the most of the role's columns, among them those that it needs."""
    best, most = None, 0
    filled = ((position, row) for position, row in enumerate(rows) if any(row))
    for position, row in islice(filled, MAX_HEADER_ROW):
        ranks = {found.field: found.rank for cell in row[:500] if (found := match(cell, role))}
        enough = ranks.keys() & {"id", "name"} if role == "sites" else ranks.keys() >= {"source", "target"}
        if role == "export":
            enough = ranks.keys() >= {"record", "id", "name", "source", "target", "lat", "lon"}
        # Sites may be called A and B, so later rows must be surer to count as the header.
        weight = sum(2 - rank for rank in ranks.values())
        if weight <= 2 and role != "sites" and any(re.fullmatch(r"[\d., ]+", str(cell)) for cell in row):
            continue
        if enough and (best is None or weight > most + 1):
            best, most = position, weight
    return best


def sheet_role(name: str) -> Role | None:
    """Return what a sheet of this name holds."""
    words = re.sub(r"[\W\d_]+", " ", _folded(name))
    return next((role for role, pattern in _SHEETS.items() if re.search(rf"\b({pattern})\b", words)), None)
