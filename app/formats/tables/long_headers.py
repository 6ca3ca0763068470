"""Reads a header by its words, where it is none of the usual ones as a whole: `Node code (A)`, `Länge der Strecke`."""

import re
from collections.abc import Iterator

from app.formats.tables import statuses
from app.formats.tables import vocabulary as words
from app.formats.tables.units import unit_among
from app.formats.words import any_word

DEVICE_RANK, TERMINATION_RANK = 4, 6

_RISK, _PROPERTY = any_word(rf"(?:{words.RISK})\d*"), any_word(words.PROPERTY)
_NO_END = any_word(f"{words.PROPERTY}|{words.PART_OF_SITE}|{words.LATENCY}")
_STATUS, _STATE, _UNIT = any_word(words.STATUS), any_word(words.STATE), any_word(words.UNIT)
_AVAILABILITY = re.compile(
    rf"(?:(?:{words.FIBER}|{words.SITE}|sla|annual|measured) )?(?:{words.AVAILABILITY})(?: in)?(?: (?:%|pct|percent))?"
)
_REPAIR_TIME = any_word(words.REPAIR_TIME)
_AMOUNTS = {
    "cost": any_word(words.COST),
    "latency_ms": any_word(words.LATENCY),
    "length_km": any_word(words.LENGTH),
}
_NO_AMOUNT = any_word(
    "per|pro|par|por|je|db|loss|attenuation|wave|onde|onda|slack|max|maximum|min|limit|center|centre|code|id|type|"
    "from|to|start|end|von|bis|post|marker|cumulative|rtt|round|source|date|class"
)
# Under these headers, a "no" or a tick need not be about being in service: dark fiber is not lit.
_NO_FLAGS = {"lit", "up", "down", "ok", "ready", "working", "current", "cut", "plan", "design", "closed", "terminated"}
_IMPLIED_UNITS = {"mileage": "mi", "footage": "ft"}
_OTHER_UNITS = {"yd", "yds", "yards", "nm", "nmi", "mm", "hm", "dm"}
_PLAIN = re.compile(f"{words.SITE}|{words.CODE}|{words.FILLER}|{words.FIBER}")
_SITE, _NAME, _DEVICE = re.compile(words.SITE), re.compile(words.NAME), re.compile(words.DEVICE)
_TERMINATION = re.compile("terminations?|terminaison|terminacion|terminacao|terminazione")
_COMPOUND = re.compile(rf"\b(start|anfangs|quell|ziel|end(?!point|punkt)|von|nach)({words.SITE})\b")
# The marks of an end, the surest first, with the rank that each gives.
_MARKS = [
    (re.compile(words.FROM), re.compile(words.TO), 2),
    (re.compile("a|1"), re.compile("z|b|2"), 2),
    (re.compile(words.START), re.compile(words.END), 3),
]


def readings(parts: list[str], remark: str) -> Iterator[tuple[str, int, str]]:
    """Yield the fields that the words can name, the likeliest first, each with its rank and unit."""
    text = re.sub(r"\bdata cent(?=er|re)", "datacent", " ".join(parts))
    parts = text.split()
    if _AVAILABILITY.fullmatch(text):
        yield "availability", 2, ""
    if _REPAIR_TIME.search(text) and not _UNIT.search(text):
        others = [part for part in _REPAIR_TIME.sub("", text).split() if not _PLAIN.fullmatch(part)]
        yield "repair_hours", 2, unit_among(parts, "repair_hours") or " ".join(others)
    if _UNIT.search(text):
        rest = re.sub(rf"\b({words.FILLER}|measure|mesure|medida|misura)\b", "", _UNIT.sub("", text)).strip()
        if _AMOUNTS["latency_ms"].search(rest):
            yield "latency_unit", 2, ""
        elif not rest or _AMOUNTS["length_km"].search(rest):
            yield "length_unit", 2 if rest else 3, ""
        return
    if _STATUS.search(text):
        yield "status", 0, ""
    elif _STATE.search(text) and not _end(parts):
        yield "status", 2, ""
    elif (said := statuses.only_status(text)) and text not in _NO_FLAGS:
        yield "in_service" if said == "live" else "out_of_service", 2, ""
    if _RISK.search(text) and not _PROPERTY.search(text) and not re.search(r"\b(from|to|start|end|von|nach)$", text):
        yield "srlgs", 2, ""
        return
    yield from _amount(parts, text, remark)
    if not _NO_END.search(re.sub(r"^fib(er|re) ", "", text)) and (end := _end(parts)):
        yield *end, ""


def _amount(parts: list[str], text: str, remark: str) -> Iterator[tuple[str, int, str]]:
    if _NO_AMOUNT.search(text):
        return
    for field, pattern in _AMOUNTS.items():
        if pattern.search(text):
            if field != "length_km" and unit_among(parts, "length_km"):  # A rate, such as cost/km.
                return
            unit = unit_among(parts, field) or next(iter(_OTHER_UNITS.intersection(parts)), "")
            unit = unit or next((_IMPLIED_UNITS[part] for part in parts if part in _IMPLIED_UNITS), "")
            others = [part for part in pattern.sub("", text).split() if part != unit and not _PLAIN.fullmatch(part)]
            # Sites have a "longitud" too, and "Repair cost" is not what a fiber costs.
            if not others or (field == "length_km" and not _end(parts)) or (field == "latency_ms" and unit):
                yield field, 3 if others else 2, unit or remark
            return
    if len(unit := unit_among(parts, "length_km")) > 1 and unit not in ("cm", "ft", "feet") and not _end(parts):
        yield "length_km", 4, unit


def _end(parts: list[str]) -> tuple[str, int] | None:
    if parts in (["de"], ["da"]):
        return "source", 2
    parts = _COMPOUND.sub(r"\1 \2", " ".join(parts)).split()
    for source, target, rank in _MARKS:
        sources, targets = ([part for part in parts if mark.fullmatch(part)] for mark in (source, target))
        if sources and targets:
            if rank == 2:
                return None
            targets = []  # "Near end" and "Start end" are the source.
        if not (marks := sources or targets):
            continue
        field, rest = "source" if sources else "target", [part for part in parts if part != marks[0]]
        others = [part for part in rest if not _PLAIN.fullmatch(part) and part not in ("a", "b", "z")]
        if not others and (len(marks[0]) > 1 or any(map(_SITE.fullmatch, rest))):
            return field, rank
        if not others:
            return None
        if all(map(_NAME.fullmatch, others)):
            return field, 3
        if any(map(_DEVICE.fullmatch, others)):
            return field, DEVICE_RANK
        if any(map(_TERMINATION.fullmatch, others)):
            return field, TERMINATION_RANK
        return (field, 5) if len(others) < 3 and any(map(_SITE.fullmatch, rest)) else None
    return None
