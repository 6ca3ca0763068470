"""The reference networks of the topohub package: SNDlib, the Topology Zoo, CAIDA, and synthetic ones."""

from collections import Counter
from functools import cache
from pathlib import Path
from typing import Any

import orjson
import topohub

from app.model.base import Model
from app.model.faults import listing
from app.model.network import Network, complete_network

PREFIX = "catalog:"
"""Put before a key, this makes the id of a read-only network."""

_GROUPS = ("sndlib", "topozoo", "backbone", "caida", "gabriel")
# Its coordinates are on a drawing grid that happens to lie within the range of degrees.
_DRAWN = {"sndlib/india35"}


class UnknownKeyError(LookupError):
    """No network in the catalog, or more than one, goes by that name."""


class CatalogEntry(Model):
    """A reference network."""

    key: str
    """As in `POST /v1/catalog/{key}`. With `catalog:` before it, it is a network's id."""
    network_id: str
    """Solves and reads take this id without the network being stored."""
    node_count: int
    """How many sites it has."""
    fiber_count: int
    """How many fibers it has."""
    demand_count: int
    """How many demands it has."""
    has_lengths: bool
    """Whether its fibers have lengths in km. If not, the default metric is hops."""


@cache
def _files() -> dict[str, Path]:
    folder = Path(topohub.__file__).with_name("data")
    paths = (path for group in _GROUPS for path in sorted((folder / group).rglob("*.json")))
    return {path.relative_to(folder).as_posix().removesuffix(".json"): path for path in paths}


@cache
def _aliases() -> dict[str, list[str]]:
    """Map each way to name a network to the keys that it fits. An exact spelling comes before one in lower case."""
    exact: dict[str, list[str]] = {}
    folded: dict[str, list[str]] = {}
    for key in _files():
        for name in (key, key.rpartition("/")[2]):
            exact.setdefault(name, []).append(key)
            folded.setdefault(name.lower(), []).append(key)
    return folded | exact


def full_key(name: str) -> str:
    """Return the key that `name` stands for: a key, or its last part where only one key ends so."""
    keys = _aliases().get(name) or _aliases().get(name.lower())
    if not keys:
        raise UnknownKeyError(f"the catalog has no network {name!r}; GET /v1/catalog lists the keys")
    if len(keys) > 1:
        raise UnknownKeyError(f"{name!r} could be {listing(keys)} in the catalog; give the whole key")
    return keys[0]


def all_keys() -> list[str]:
    return list(_files())


@cache
def entry(key: str) -> CatalogEntry:
    data = orjson.loads(_files()[key].read_bytes())
    return CatalogEntry(
        key=key,
        network_id=PREFIX + key,
        node_count=len(data["nodes"]),
        fiber_count=len(data["edges"]),
        demand_count=len(_demand_ends(data)),
        has_lengths=_is_planar(key) or _is_geographic(key, data),
    )


def load(key: str) -> tuple[Network, list[str]]:
    """Return the completed network under a full key, with its warnings."""
    data = orjson.loads(_files()[key].read_bytes())
    geographic = _is_geographic(key, data)
    measured = geographic or _is_planar(key)
    names = {str(node["id"]): str(node.get("name") or "") for node in data["nodes"]}
    named = all(names.values()) and len(set(names.values())) == len(names)
    ids = names if named else {number: number for number in names}

    nodes = []
    for node in data["nodes"]:
        place = {"lon": node["pos"][0], "lat": node["pos"][1]} if geographic else {}
        nodes.append({"id": ids[str(node["id"])], "name": names[str(node["id"])] or None, **place})
    fibers = []
    taken: Counter[str] = Counter()
    for edge in data["edges"]:
        source, target = ids[str(edge["source"])], ids[str(edge["target"])]
        name = f"{source}-{target}"
        taken[name] += 1
        name = name if taken[name] == 1 else f"{name}#{taken[name]}"
        fibers.append({"id": name, "source": source, "target": target, "length_km": edge["dist"] if measured else None})
    demands = [{"id": f"d{i}", "source": ids[a], "target": ids[b]} for i, (a, b) in enumerate(_demand_ends(data), 1)]

    network, warnings = complete_network(
        Network.model_validate({"name": key, "nodes": nodes, "fibers": fibers, "demands": demands})
    )
    if not measured:
        warnings.insert(0, "The source gives positions on a drawing, so coordinates and lengths are left out.")
    return network, warnings


def _demand_ends(data: dict[str, Any]) -> list[tuple[str, str]]:
    return [(a, b) for a, targets in data["graph"]["demands"].items() for b in targets if a != b]


def _is_planar(key: str) -> bool:
    """The Gabriel graphs lie in a plane measured in kilometres."""
    return key.startswith("gabriel/")


def _is_geographic(key: str, data: dict[str, Any]) -> bool:
    in_degrees = all(abs(node["pos"][0]) <= 180 and abs(node["pos"][1]) <= 90 for node in data["nodes"])
    return in_degrees and key not in _DRAWN and not _is_planar(key)
