"""Patches to a network, and what differs between two of its revisions."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from pydantic import BaseModel, Field

from app.model.base import Id, Model, Text
from app.model.faults import Fault, InvalidInputError, listing, refuse
from app.model.limits import Limits
from app.model.network import FailureRates, Fiber, Grid, Network, Node, Srlg, complete_network
from app.model.service import ServiceDemand, ServiceState
from app.model.strict_json import pointer_step, validated
from app.model.suggestions import Spellings, site_spellings

KEYED: dict[str, type[BaseModel]] = {"nodes": Node, "fibers": Fiber, "srlgs": Srlg, "demands": ServiceDemand}
_SETTINGS: dict[str, type[BaseModel]] = {"failure_rates": FailureRates, "grid": Grid}

Keyed = dict[Id, dict[str, Any] | None] | None


class NetworkPatch(Model):
    """A JSON merge patch (RFC 7386) in which the network's lists are objects keyed by id.

    What it does not name stays. Null deletes an item or unsets a field, and a new id adds an item. A list within an
    item, such as a fiber's `srlgs`, is replaced whole.
    """

    name: Text | None = None
    """A new name."""
    nodes: Keyed = None
    """Fields of `Node`, by its id."""
    fibers: Keyed = None
    """Fields of `Fiber`, by its id. `"length_km": null` has the length measured again."""
    srlgs: Keyed = None
    """Fields of `Srlg`, by its id. Which fibers are in it is said on the fibers."""
    demands: Keyed = None
    """Fields of a demand, by its id."""
    failure_rates: dict[str, Any] | None = None
    """Fields of `FailureRates`."""
    grid: dict[str, Any] | None = None
    """Fields of `Grid`."""


class ItemChanges(Model):
    """What happened to one kind of item."""

    added: list[str] = Field(default_factory=list)
    """Their ids."""
    removed: list[str] = Field(default_factory=list)
    """Their ids."""
    changed: dict[str, list[str]] = Field(default_factory=dict, examples=[{"f4": ["srlgs"]}])
    """The fields that differ, by id."""


class NetworkChanges(Model):
    """What differs from the revision before."""

    fields: list[str]
    """Those of `name`, `failure_rates` and `grid` that differ."""
    nodes: ItemChanges
    """The sites."""
    fibers: ItemChanges
    """The fibers, and the SRLGs that they are in."""
    srlgs: ItemChanges
    """The entries of the network's `srlgs`."""
    demands: ItemChanges
    """A demand without an id is named by its ends. Any further one on the same ends also gets a number."""
    services: ItemChanges = Field(default_factory=ItemChanges)
    """What a file did to the stored services. None is ever removed."""


class TouchedService(Model):
    """A stored service that runs over a changed or removed fiber, or whose state the revision changes."""

    id: str = Field(examples=["bank-1"])
    """The service's."""
    customer: str | None = Field(examples=["Sparkasse"])
    """Whom it is for."""
    state_before: ServiceState
    """On the revision before."""
    state: ServiceState = Field(examples=["at-risk"])
    """On the new revision."""
    finding: str = Field(examples=["Its two paths share SRLG 'duct-7'."])
    """Why it has that state."""


def merge_patch(target: Any, patch: Any) -> Any:
    """Return a JSON value with a merge patch (RFC 7386) applied."""
    if not isinstance(patch, dict):
        return patch
    kept = target if isinstance(target, dict) else {}
    merged = kept | {name: merge_patch(kept.get(name), value) for name, value in patch.items()}
    return {name: value for name, value in merged.items() if value is not None}


def _patch_faults(patch: dict[str, Any]) -> Iterator[Fault]:
    """The merged network would not show these: a null leaves no trace, even under a misspelt name."""
    parts: list[tuple[str, str | None, Any, type[BaseModel]]] = [
        (f"/{field}", None, patch.get(field), model) for field, model in _SETTINGS.items()
    ]
    for field, model in KEYED.items():
        parts += [(f"/{field}{pointer_step(id)}", id, item, model) for id, item in (patch.get(field) or {}).items()]
    for pointer, id, item, model in parts:
        for name, value in (item or {}).items():
            if name not in model.model_fields:
                yield Fault(pointer + pointer_step(name), f"the field {name[:256]!r} is unknown", id)
            elif name == "id" and str(value) != id:
                yield Fault(f"{pointer}/id", f"a patch cannot rename {id!r}: delete it, and add the new id", id)


def patched(network: Network, patch: NetworkPatch, limits: Limits) -> tuple[Network, list[str]]:
    """Return a completed network with a patch applied, and its warnings. Faults point into the patch."""
    given = {name: getattr(patch, name) for name in patch.model_fields_set}
    refuse(_patch_faults(given))
    data, absent = network.model_dump(exclude_unset=True, exclude_none=True), []
    hint, spellings = "", {}
    for field in KEYED:
        if (changes := given.get(field)) is not None:
            items = {item.get("id", i): item for i, item in enumerate(data.get(field, ()))}
            known = Spellings.of(id for id in items if isinstance(id, str))
            absent += (lacking := [id for id, item in changes.items() if item is None and id not in items])
            hint = hint or (known.hint(lacking[0]) if lacking else "")
            spellings[field] = known, set(items)
            named = {id: None if item is None else item | {"id": id} for id, item in changes.items()}
            given[field] = list(merge_patch(items, named).values())
    data = merge_patch(data, given)
    limits.check_lists(data)
    try:
        # Stored ids may be longer than today's limit, and the patch's own keys have been held to it.
        revised, warnings = complete_network(validated(Network, data))
    except InvalidInputError as error:
        raise InvalidInputError(*(_helped(_by_id(fault, data), spellings) for fault in error.faults)) from None
    if absent:
        warnings.insert(0, f"There was nothing to delete under {listing(absent)}{hint or '.'}")
    return revised, [*_strays(network, revised), *warnings]


def _strays(before: Network, after: Network) -> Iterator[str]:
    """A misspelt id adds a site, since a site needs no other field."""
    known = {node.id for node in before.nodes}.union(*((fiber.source, fiber.target) for fiber in after.fibers))
    if strays := [node.id for node in after.nodes if node.id not in known]:
        yield f"The new sites {listing(strays)} have no fiber{site_spellings(before).hint(strays[0]) or '.'}"


def _helped(fault: Fault, spellings: dict[str, tuple[Spellings, set[Any]]]) -> Fault:
    """A misspelt id adds an item, which then lacks the fields that the one meant has."""
    known, ids = spellings.get(f"{fault.pointer}/".split("/")[1], (None, set()))
    if known is None or fault.id is None or fault.id in ids or not fault.detail.endswith("is missing"):
        return fault
    return Fault(fault.pointer, fault.detail + known.hint(fault.id), fault.id)


def _by_id(fault: Fault, data: dict[str, Any]) -> Fault:
    match fault.pointer.split("/"):
        case ["", field, place, *rest] if field in KEYED:
            step = pointer_step(data[field][int(place)].get("id", place))
            return replace(fault, pointer="/".join([f"/{field}{step}", *rest]))
    return fault


def _by_name(items: Sequence[Any]) -> dict[str, Any]:
    """Key items by their ids. A demand without one goes by its ends, with a number if those are taken."""
    named, seen = {}, Counter[str]()
    for item in items:
        if item.id:
            named[item.id] = item
        else:
            seen[ends := f"{item.source} – {item.target}"] += 1
            named[ends if seen[ends] == 1 else f"{ends} ({seen[ends]})"] = item
    return named


def item_changes(before: Sequence[Any], after: Sequence[Any]) -> ItemChanges:
    old, new = _by_name(before), _by_name(after)
    differing = (
        (id, [name for name, value in vars(item).items() if value != getattr(old[id], name)])
        for id, item in new.items()
        if id in old and vars(item) != vars(old[id])
    )
    return ItemChanges(
        added=[id for id in new if id not in old],
        removed=[id for id in old if id not in new],
        changed={id: names for id, names in differing if names},
    )


def changes_between(before: Network, after: Network) -> NetworkChanges:
    return NetworkChanges(
        fields=[name for name in ("name", *_SETTINGS) if getattr(before, name) != getattr(after, name)],
        **{name: item_changes(getattr(before, name) or (), getattr(after, name) or ()) for name in KEYED},
    )
