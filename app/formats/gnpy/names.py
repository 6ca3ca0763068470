"""GNPy's names for things, as far as a network's ids can carry them from an import to a service request.

A fiber's id holds the uid of one span in each direction. Naming that span is how a request holds GNPy to the fiber.

The span is the fiber's shortest, and the id has one of these forms:

- `fiber (Oslo -> Gol)-F1`, where the span back is `fiber (Gol -> Oslo)-F1`.
- `fiber (Oslo -> Bodo)-_(1/4)`, where the span has 150 km or more. GNPy cuts it up, and so names the first part.
- `span 7 [back: span 8]`, where the span back has another uid.
- `span 7 [no way back]`, where the fiber is one-way.
"""

import re
from typing import Literal

Arrow = Literal["ascii", "unicode"]

_BACK, _ONE_WAY = " [back: ", " [no way back]"
_SPAN = re.compile(r"fiber \((?P<a>.+?) (?P<arrow>->|→) (?P<z>.+?)\)(?P<rest>(?:[-_].*)?)", re.DOTALL)
_ROADM = re.compile("roadm", re.IGNORECASE)
# The `Span` settings of GNPy's own equipment library. In metres, so that ties round as they do there.
_SHORTEST_M, _AIMED_M, _LONGEST_M = 50_000, 90_000, 150_000


def transceiver_uid(roadm: str) -> str:
    """Return `trx X` for `roadm X`, `trx_X` for `roadm_X`, and `trx X` for a plain `X`."""
    return f"trx{roadm[match.end() :]}" if (match := _ROADM.match(roadm)) else f"trx {roadm}"


def designed_uid(uid: str, km: float) -> str:
    """Return the uid of a span after GNPy's auto-design, which cuts a long one up. Then it is the first part's."""
    metres = km * 1000
    if metres < _LONGEST_M:
        return uid
    fewer = int(metres // _AIMED_M)
    longer, shorter = metres / fewer, metres / (fewer + 1)
    keep = longer <= _LONGEST_M and (shorter < _SHORTEST_M or longer - _AIMED_M <= _AIMED_M - shorter)
    return f"{uid}_(1/{fewer if keep else fewer + 1})"


def with_arrow(uid: str, arrow: Arrow | None) -> str:
    """Return a span's uid as GNPy 3 (`ascii`) or GNPy 2 (`unicode`) makes it from a workbook."""
    if arrow is None or (match := _SPAN.fullmatch(uid)) is None:
        return uid
    return uid[: match.start("arrow")] + ("->" if arrow == "ascii" else "→") + uid[match.end("arrow") :]


def mirrored(uid: str) -> str | None:
    """Return `fiber (Z -> A)-x` for `fiber (A -> Z)-x`, and None for a uid of another form."""
    match = _SPAN.fullmatch(uid)
    return f"fiber ({match['z']} {match['arrow']} {match['a']}){match['rest']}" if match else None


def fiber_id(forward: str, backward: str | None) -> str:
    """Return the id from which `span_uids` gets both uids back."""
    if backward is None:
        return forward + _ONE_WAY
    return forward if mirrored(forward) == backward else f"{forward}{_BACK}{backward}]"


def span_uids(fiber: str) -> tuple[str | None, str | None]:
    """Return a span from the fiber's source to its target and one back, as far as its id names them."""
    if fiber.endswith(_ONE_WAY):
        return fiber.removesuffix(_ONE_WAY), None
    if _BACK in fiber:
        forward, _, backward = fiber.removesuffix("]").partition(_BACK)
        return forward, backward
    return (fiber, back) if (back := mirrored(fiber)) else (None, None)
