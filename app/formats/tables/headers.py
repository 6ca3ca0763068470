"""What people call the columns and the sheets."""

import re
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from app.formats.tables import long_headers
from app.formats.tables import vocabulary as words
from app.formats.tables.units import UNITS
from app.formats.words import any_word, folded

Role = Literal["fibers", "sites", "demands", "lightpaths", "srlgs", "export"]

_MAX_HEADER_LENGTH = 100

_SITE = "(site|node|end|endpoint|point|city|location|loc|pop|station|router|roadm|side|clli|standort)"
_LINK = "(fib(er|re)|link|span|segment|section|edge)"
_FROM, _TO = "source|src|from|origin|von", "target|destination|dest|dst|to|nach"


def _end(names: str, letters: str, marks: str) -> tuple[str, str]:
    site = f"({names}|{letters}|{marks}){_SITE}{{1,2}}|{_SITE}({names}|{letters}|{marks})"
    return f"({names}|{site})(id|code)?", f"({names}|{letters}|{site})(name)?"


def _named(things: str) -> str:
    return f"({words.CODE}|{words.NAME})?({words.FILLER})?({things})[ns]?({words.CODE}|{words.NAME})?"


# A field's patterns, on a header's letters and digits. A column of an earlier one is preferred.
_ENDS = {"source": _end(_FROM, "a|start", "1|head|near"), "target": _end(_TO, "z|b|end", "2|tail|far")}
_FIBER = {
    **_ENDS,
    "length_km": (f"({_LINK}|route|cable|total)?(length|len|distance|dist|lange|longueur)", f"{_LINK}|route|"),
    "cost": (f"{_LINK}?(cost|kosten)", "price"),
    "latency_ms": (f"({_LINK}|oneway|propagation)?(latency|delay)",),
    "srlgs": (r"(srlg|(shared)?risk(link)?group)s?(ids?|names?|list)?\d*", r"(duct|conduit|risk)s?(ids?)?\d*"),
    "wavelengths": ("(max|numberof)?(wavelengths|lambdas)", "channels", f"(anzahl)?({words.WAVELENGTHS})"),
    "failure_probability": (
        "(fail|failure)prob(ability)?|probabilityoffailure|pfail",
        "ausfallwahrscheinlichkeit|probabili(te|dad|dade|ta)d[ei](panne|defaillance|fall[oa]|falha|guasto)",
    ),
    "one_way": ("oneway|unidirectional|directed", "unidire(ktional|ctionnel|ccional|cional|zionale)"),
}
_PLACE = {"lat": ("lat|latitude",), "lon": ("lon|long|lng|longitude",)}
_GEO = "(gps|wgs84|geo|geogr|geografische|geographische|site|node)?"
_WORKING, _SPARE = "(working|work|primary|main)", "(protection|protect|backup|secondary|standby)"
_ROUTE = f"((fib(er|re))?(route|path)|{_LINK}(s|ids))"
_ROUTE_ABROAD = "fasern|weg|pfad|verlauf|chemin|parcours|itineraire|fibras|ruta|rota|caminho|percorso"
_FIELDS: dict[Role, dict[str, tuple[str, ...]]] = {
    "fibers": {
        **_FIBER,
        "geometry": (f"({_LINK}|route|line|the)?(wkt|geom|geometry|geometrie|geometria)(wkt)?|wktgeom(etry)?",),
        "id": (
            f"{_LINK}?id",
            f"({_LINK}|cable|circuit)(id|name|no|number|code)?|name|label",
            f"{_named(words.FIBER)}|cid|code|codigo|codice|kennung|identifiant|{words.NAME}",
        ),
    },
    "sites": {
        "lat": (*_PLACE["lat"], f"{_GEO}(lat|latitud(e|ine)?|breite|breitengrad)(wgs84|dms|dd)?"),
        "lon": (*_PLACE["lon"], f"{_GEO}(lon|long|lng|longitud(e|ine)?|lae?nge|lae?ngengrad)(wgs84|dms|dd)?"),
        "id": (
            f"{_SITE}?id",
            f"{_SITE}?code|site|node|pop|clli",
            f"({words.CODE})({words.FILLER})?({words.SITE})|({words.SITE})({words.CODE})|"
            "codigo|codice|sigla|kennung|kurzel|identifiant|standort|knoten|n(oe|œ)ud|sitio|nodo|sito|sede",
        ),
        "name": (f"{_SITE}?name", "label|city|location", f"{words.NAME}|(?!nos?$){_named(words.SITE)}"),
    },
    "demands": {
        **_ENDS,
        "id": (
            "(demand|service)?id",
            "(demand|service|circuit)(id|name)?|name",
            f"{_named(f'{words.DEMANDS}|{words.CIRCUITS}')}|cid|{words.NAME}",
        ),
        "customer": ("(customer|client)(name)?", "tenant|account|kunden?(name)?|cliente|customerid"),
        "protection_slot": (f"{_SPARE}(first)?slot|slot{_SPARE}",),
        "protection_route": (
            f"{_SPARE}{_ROUTE}|{_ROUTE}({_SPARE}|2)",
            "ersatzweg|zweitweg|cheminde(secours|protection)",
        ),
        "slot": (f"{_WORKING}?(first)?slot|slot{_WORKING}",),
        "route": (f"{_WORKING}?{_ROUTE}|{_ROUTE}({_WORKING}|1)", f"erstweg|{_ROUTE_ABROAD}"),
        "protection": (
            "protection(type|scheme|class|level|mode)?",
            "protected|resilience|schutz|proteccion|protecao|protezione",
        ),
        "target_availability": (
            "(target|sla)availability|availability(target|sla)",
            "sla|availability|verfu?e?gbarkeit|disponibili(te|dad|dade|ta)",
        ),
        "width": ("width(in)?slots|numberofslots", "width"),
        "survive": ("survive",),
        "max_length_km": ("max(imum)?(length|distance)km",),
        "max_hops": ("max(imum)?hops",),
        "max_latency_ms": ("max(imum)?(latency|delay)ms",),
    },
    "lightpaths": {
        **_ENDS,
        "id": ("(lightpath|link)?id", "(lightpath|link|circuit)(id|name)?|name", words.NAME),
        "route": (
            f"{_LINK}(s|ids)",
            "(fib(er|re))?(route|path)",
            _ROUTE_ABROAD,
        ),
    },
    "srlgs": {
        **_ENDS,
        "srlgs": _FIBER["srlgs"],
        "fibers": (
            rf"(member|affected)?{_named(words.FIBER)}(list|affected)?\d*|"
            r"(members?|mitglieder|membres|miembros|membros|membri)\d*",
        ),
        "id": (f"id|code|codigo|codice|{words.NAME}|({words.GROUP})(id|name)?",),
    },
    "export": {
        **_FIBER,
        **_PLACE,
        "record": ("record",),
        "more_fields": ("morefields",),
        "id": ("id",),
        "name": ("name",),
    },
}
STATUS_FIELDS = ("status", "in_service", "out_of_service")
FIELDS: dict[Role, set[str]] = {
    role: {*fields, *(() if role in ("srlgs", "export") else STATUS_FIELDS)} for role, fields in _FIELDS.items()
}
FIELDS["fibers"] |= {"length_unit", "latency_unit", "srlg_ticks", "availability", "repair_hours"}
FIELDS["sites"] |= {"availability"}
_PATTERNS = {
    role: {field: [re.compile(pattern) for pattern in patterns] for field, patterns in fields.items()}
    for role, fields in _FIELDS.items()
}
_SHEETS: dict[Role, re.Pattern[str]] = {
    "lightpaths": any_word(words.LIGHTPATHS),
    "demands": any_word(rf"(?<!\bin )(?<!\be[nm] )(?<!\bof )(?<!\bde )(?<!hors )(?<!fuori )(?:{words.DEMANDS})"),
    "fibers": any_word(words.FIBER),
    "sites": any_word(
        "sites?|nodes?|locations?|pops?|cities|standorte?|knoten|orte|stadte|n(?:oe|œ)uds|villes|sitios|nodos|"
        "ciudades|emplazamientos|ubicaciones|nos|locais|cidades|estacoes|siti|nodi|sedi|sedes|citta"
    ),
    "srlgs": any_word(words.RISK),
}


class Match(NamedTuple):
    """What a header names. Rank 0 is the surest, after the -1 of `?columns=`. `unit` is "" if it states none."""

    field: str
    rank: int
    unit: str


def match(header: Any, role: Role) -> Match | None:
    """Return the field that a column with this header holds, on a sheet of this role."""
    if not isinstance(header, str) or not 0 < len(header) <= _MAX_HEADER_LENGTH:
        return None
    return _match(header, role)


@lru_cache(maxsize=4096)
def _match(header: str, role: Role) -> Match | None:
    text = folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header))
    parts = re.findall(r"[^\W_]+|[%$€£¥°]", text)
    outside, *inside = re.split(r"[(\[]", text, maxsplit=1)
    stem = re.sub(r"[\W_]", "", outside)
    remark = re.sub("^(in|en|em) ", "", "".join(inside).strip().strip(")] *:"))
    whole = "".join(parts)
    for field, patterns in _PATTERNS[role].items():
        readings = [(whole, ""), (stem, remark)] if remark else [(whole, "")]
        if parts and parts[-1] in UNITS.get(field, ()) and whole != "cm" and (parts[-1] != "in" or remark == "in"):
            readings.insert(0, ("".join(word for word in parts[:-1] if word != "in"), parts[-1]))
        for rank, pattern in enumerate(patterns):
            for name, unit in readings:
                # "Span" or "Route" is a length only with a unit.
                if not pattern.fullmatch(name) or (field == "length_km" and rank and unit not in UNITS[field]):
                    continue
                if role == "demands" and unit and field in ("width", "slot", "protection_slot"):  # "Width (GHz)"
                    continue
                # "Fiber (status)" is no id, and "Site (A)" no fiber.
                if rank < 2 or not unit:
                    return Match(field, rank, unit)
    if role == "export":
        return None
    return next((Match(*found) for found in long_headers.readings(parts, remark) if found[0] in FIELDS[role]), None)


def sheet_role(name: str) -> Role | None:
    """Return what a sheet of this name, or a table of this title, holds."""
    text = re.sub(r"[\W\d_]+", " ", folded(name))
    return next((role for role, pattern in _SHEETS.items() if pattern.search(text)), None)


def are_risk_levels(texts: set[str]) -> bool:
    """Tell the folded cells of a column that rates a risk from those of one that names it."""
    return bool(texts) and all(re.fullmatch(rf"{words.LEVEL}|0[.,]\d+|\d+ ?%", text) for text in texts)
