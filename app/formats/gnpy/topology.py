"""GNPy's topology: JSON, plain or wrapped as its YANG model has it, and the workbook.

The wrappers are `gnpy-network-topology:topology` and `gnpy-api:api`. A service, equipment or spectrum file is refused
as what it is.
"""

import math
from collections.abc import Iterator
from typing import Any

from app.formats.draft import Draft, refusal
from app.formats.gnpy import workbook
from app.formats.gnpy.chains import Element, Kind, fill
from app.formats.source import Source
from app.model.base import MAX_ID_LENGTH, MAX_NUMBER
from app.model.faults import listing

_KINDS: dict[str, Kind] = {
    "Roadm": "roadm",
    "Transceiver": "transceiver",
    "Fiber": "span",
    "RamanFiber": "span",
    "Edfa": "in-line",
    "Multiband_amplifier": "in-line",
    "Fused": "in-line",
}
_UNITS_PER_KM = {"km": 1, "m": 1000}
_WRAPPERS = ("gnpy-api:api", "gnpy-network-topology:topology", "topology")
_OTHER_FILES = {
    "service request": ("path-request", "gnpy-path-computation:services"),
    "path response": ("gnpy-path-computation:responses",),
    "equipment library": ("Edfa", "Transceiver", "Roadm", "gnpy-eqpt-config:equipment"),
    "amplifier configuration": ("nf_ripple", "gnpy-edfa-config:edfa-config"),
    "file of simulation parameters": ("raman_params", "nli_params", "gnpy-sim-params:sim-params"),
    "spectrum file": ("gnpy-spectrum:spectrum",),
}


def recognises(source: Source) -> bool:
    if source.is_workbook:
        return workbook.recognises(source)
    topology = _unwrapped(source.json)
    elements = topology.get("elements")
    if isinstance(elements, list) and ("connections" in topology or any("uid" in _object(e) for e in elements)):
        return True
    return _other_file(topology) is not None or any(key.startswith("gnpy-") for key in _object(source.json))


def read(source: Source, draft: Draft) -> None:
    if source.is_workbook:
        workbook.read(source, draft)
        return
    topology = _unwrapped(source.json)
    if "elements" not in topology and (other := _other_file(topology)):
        raise refusal(f"the file is a GNPy {other}, which holds no network; send the topology file")
    for key in ("elements", "connections"):
        if not isinstance(topology.get(key), list):
            raise refusal(f"a GNPy topology is a workbook, or JSON with a list of {key!r}; this file is neither")
    draft.name = _text(topology.get("network_name"))
    elements = _elements(draft, topology["elements"])
    fill(draft, elements, list(_connections(draft, topology["connections"], elements)))


def _object(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _text(value: Any) -> str | None:
    """YANG writes an empty value as `[null]`, which is no text either."""
    return str(value) if type(value) in (str, int) and value != "" else None


def _identity(value: Any) -> str:
    return (_text(value) or "").rpartition(":")[2]


def _number(value: Any) -> float | None:
    """YANG writes decimals as strings."""
    try:
        number = float(value) if type(value) in (int, float, str) else math.nan
    except (ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def _unwrapped(data: Any) -> dict[str, Any]:
    found = _object(data)
    for wrapper in _WRAPPERS:
        found = _object(found.get(wrapper)) or found
    return found


def _other_file(data: dict[str, Any]) -> str | None:
    return next((kind for kind, keys in _OTHER_FILES.items() if any(key in data for key in keys)), None)


def _elements(draft: Draft, items: list[Any]) -> dict[str, Element]:
    elements: dict[str, Element] = {}
    unitless = []
    for number, item in enumerate(map(_object, items), 1):
        place, uid = f"element {number}", _text(item.get("uid"))
        if uid is None or len(uid) > MAX_ID_LENGTH:
            draft.fault(place, f"it needs a uid of 1 to {MAX_ID_LENGTH} characters")
            continue
        if uid in elements:
            draft.fault(place, f"the uid {uid!r} is that of {elements[uid].place} too", uid)
            continue
        kind = _KINDS.get(given := _identity(item.get("type")))
        if kind is None:
            draft.fault(place, f"the type of {uid!r} is {given[:60]!r}, which is none of {', '.join(_KINDS)}", uid)
        km = 0.0
        if kind == "span":
            params = _object(item.get("params"))
            km = _span_km(draft, place, uid, params)
            unitless += [uid] * ("length_units" not in params)
        at = _object(_object(item.get("metadata")).get("location"))
        lat, lon = _number(at.get("latitude")), _number(at.get("longitude"))
        elements[uid] = Element(place, uid, kind or "in-line", km, _text(at.get("city")), lat, lon)
    if unitless:
        draft.warn(f"The spans {listing(unitless)} have no length_units; their lengths were taken as km.")
    return elements


def _span_km(draft: Draft, place: str, uid: str, params: dict[str, Any]) -> float:
    length, per_km = _number(params.get("length")), _UNITS_PER_KM.get(_identity(params.get("length_units", "km")))
    if length is None or not 0 <= length <= MAX_NUMBER:
        draft.fault(place, f"the span {uid!r} needs params.length, a number from 0 to {MAX_NUMBER:g}", uid)
    elif per_km is None:
        draft.fault(place, f"the length_units of {uid!r} must be km or m", uid)
    else:
        return length / per_km
    return 0


def _connections(draft: Draft, items: list[Any], elements: dict[str, Element]) -> Iterator[tuple[str, str]]:
    for number, item in enumerate(map(_object, items), 1):
        tail, head = _text(item.get("from_node")), _text(item.get("to_node"))
        if tail is None or head is None:
            draft.fault(f"connection {number}", "it needs both from_node and to_node")
        elif unknown := [uid[:MAX_ID_LENGTH] for uid in (tail, head) if uid not in elements]:
            draft.fault(f"connection {number}", f"no element has the uid {listing(unknown)}", unknown[0])
        else:
            yield tail, head
