"""Takes what one revision changed out of a later revision, field by field."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from app.inventory.admission import turn_away
from app.model.faults import Fault, InvalidInputError
from app.model.limits import Limits
from app.model.network import Network, complete_network
from app.model.revising import KEYED
from app.model.strict_json import validated

Fields = dict[str, Any]
Items = dict[str | tuple[str, int], Fields]

_NOUNS = {"nodes": "site", "fibers": "fiber", "srlgs": "SRLG", "demands": "demand"}


def reverted(now: Network, before: Network, after: Network, limits: Limits) -> tuple[Network, list[str]]:
    """Return `now` without the differences between two revisions, and its warnings. If there are none, it is `now`.

    Raise `NotAdmittedError` where `now` no longer has what `after` had, and `InvalidInputError` if the result would be
    no valid network.
    """
    new, old, changed = (network.model_dump(exclude_none=True) for network in (now, before, after))
    if old == changed:
        return now, []
    if new == changed:
        return complete_network(before)
    conflicts: list[Fault] = []
    lists = {field: [_by_id(each.pop(field, ())) for each in (new, old, changed)] for field in KEYED}
    conflicts += _revert_fields(new, old, changed, "the network", None)
    for field, (items, old_items, changed_items) in lists.items():
        conflicts += _revert_items(items, old_items, changed_items, _NOUNS[field])
        if items or field != "srlgs":
            new[field] = _in_old_order(items, old_items, changed_items)
    turn_away(conflicts)
    try:
        limits.check_lists(new)
        return complete_network(validated(Network, new))
    except InvalidInputError as error:
        start = "the network would not be valid"
        raise InvalidInputError(*(Fault("", f"{start}: {fault.detail}", fault.id) for fault in error.faults)) from None


def _by_id(items: list[Fields]) -> Items:
    """Key items by their ids. A demand without one goes by its ends, and by how many like it come before it."""
    found: Items = {}
    seen = Counter[str]()
    for item in items:
        if "id" in item:
            found[item["id"]] = item
        else:
            seen[ends := f"{item['source']} – {item['target']}"] += 1
            found[ends, seen[ends]] = item
    return found


def _revert_fields(item: Fields, old: Fields, changed: Fields, what: str, id: str | None) -> Iterator[Fault]:
    """Put an item's old values back, and yield those that have been changed again."""
    for name in (name for name in changed | old if old.get(name) != changed.get(name)):
        if item.get(name) != changed.get(name):
            yield Fault("", f"`{name}` of {what} has been changed since", id)
        elif name in old:
            item[name] = old[name]
        else:
            del item[name]


def _revert_items(items: Items, old: Items, changed: Items, noun: str) -> Iterator[Fault]:
    """Put a list's old items back, and yield those that have been changed again."""
    for key in (key for key in changed | old if old.get(key) != changed.get(key)):
        id = key if isinstance(key, str) else key[0]
        if key in old and key in changed and key in items:
            yield from _revert_fields(items[key], old[key], changed[key], f"{noun} {id!r}", id)
        elif items.get(key) != changed.get(key):
            what = "deleted" if key not in items else "changed" if key in changed else "added"
            yield Fault("", f"{noun} {id!r} has been {what} since", id)
        elif key in old:
            items[key] = old[key]
        else:
            del items[key]


def _in_old_order(items: Items, old: Items, changed: Items) -> list[Fields]:
    """List the items. One that has come back follows the nearest of those that came before it then."""
    following: dict[object, list[Fields]] = {}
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
