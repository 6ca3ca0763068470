"""Takes what one revision changed out of a later revision, field by field."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel

from app.inventory.admission import turn_away
from app.model.faults import Fault, InvalidInputError
from app.model.limits import Limits
from app.model.network import Network, complete_network
from app.model.revising import KEYED
from app.model.strict_json import validated

Items = dict[str | tuple[str, str, int], BaseModel]

_NOUNS = {"nodes": "site", "fibers": "fiber", "srlgs": "SRLG", "demands": "demand"}


def reverted(now: Network, before: Network, after: Network, limits: Limits) -> tuple[Network, list[str]]:
    """Return `now` without the differences between two revisions, and its warnings. If there are none, it is `now`.

    Raise `NotAdmittedError` where `now` no longer has what `after` had, and `InvalidInputError` if the result would be
    no valid network.
    """
    if before == after:
        return now, []
    if now == after:
        return complete_network(before)
    conflicts: list[Fault] = []
    fields = _reverted_fields(now, before, after, Network.model_fields.keys() - KEYED, "the network", None, conflicts)
    for name in KEYED:
        items, old, changed = (_by_id(getattr(network, name) or ()) for network in (now, before, after))
        _revert_items(items, old, changed, _NOUNS[name], conflicts)
        fields[name] = _in_old_order(items, old, changed)
    turn_away(conflicts)
    fields["srlgs"] = fields["srlgs"] or None
    try:
        limits.check_lists(data := Network.model_construct(**fields).model_dump(exclude_unset=True, exclude_none=True))
        return complete_network(validated(Network, data))
    except InvalidInputError as error:
        start = "the network would not be valid"
        raise InvalidInputError(*(Fault("", f"{start}: {fault.detail}", fault.id) for fault in error.faults)) from None


def _by_id(items: Iterable[Any]) -> Items:
    """Key items by their ids. A demand without one goes by all its fields, and by how many alike come before it."""
    found: Items = {}
    seen = Counter[str]()
    for item in items:
        if item.id is not None:
            found[item.id] = item
        else:
            seen[fields := item.model_dump_json()] += 1
            found[f"{item.source} – {item.target}", fields, seen[fields]] = item
    return found


def _reverted_fields(
    item: BaseModel,
    old: BaseModel,
    changed: BaseModel,
    names: Iterable[str],
    what: str,
    id: str | None,
    conflicts: list[Fault],
) -> dict[str, Any]:
    """Return the fields that an item has set, with its old values back. Note those that have been changed again."""
    fields = {name: getattr(item, name) for name in item.model_fields_set}
    for name in sorted(name for name in names if getattr(old, name) != getattr(changed, name)):
        if getattr(item, name) != getattr(changed, name):
            conflicts.append(Fault("", f"`{name}` of {what} has been changed since", id))
        elif name in old.model_fields_set:
            fields[name] = getattr(old, name)
        else:
            fields.pop(name, None)
    return fields


def _revert_items(items: Items, old: Items, changed: Items, noun: str, conflicts: list[Fault]) -> None:
    """Put a list's old items back. Note those that have been changed again."""
    for key in (key for key in changed | old if old.get(key) != changed.get(key)):
        id = key if isinstance(key, str) else key[0]
        if key in old and key in changed and key in items:
            model, what = type(items[key]), f"{noun} {id!r}"
            fields = _reverted_fields(items[key], old[key], changed[key], model.model_fields, what, id, conflicts)
            items[key] = model.model_construct(**fields)
        elif items.get(key) != changed.get(key):
            how = "deleted" if key not in items else "changed" if key in changed else "added"
            conflicts.append(Fault("", f"{noun} {id!r} has been {how if key is id else 'changed'} since", id))
        elif key in old:
            items[key] = old[key]
        else:
            del items[key]


def _in_old_order(items: Items, old: Items, changed: Items) -> list[BaseModel]:
    """List the items. One that has come back follows the nearest of those that came before it then."""
    following: dict[object, list[BaseModel]] = {}
    last = None
    for key in filter(items.__contains__, old):
        if key in changed:
            last = key
        else:
            following.setdefault(last, []).append(items[key])
    listed = following.get(None, [])
    for key, item in items.items():
        if key in changed or key not in old:
            listed += [item, *following.get(key, ())]
    return listed
