"""Why a circuit has its state: as data with a code, and in words."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from app.circuits.circuit import LIMITS, ROLES
from app.model.faults import Fault, listing
from app.model.paths import Risk
from app.model.service import ServiceState
from app.paths.reasons import list_risks
from app.paths.requests import RouteGap

Code = Literal[
    "diverse",
    "one-path",
    "end-gone",
    "route-gap",
    "over-limit",
    "slot-gone",
    "slot-reserved",
    "slot-held",
    "no-room",
    "common-risk",
    "slot-in-use",
    "slot-contested",
    "spare-short",
]

_STATES: dict[Code, ServiceState] = {
    "diverse": "protected",
    "one-path": "unprotected",
    "common-risk": "at-risk",
    "slot-in-use": "at-risk",
    "slot-contested": "at-risk",
    "spare-short": "at-risk",
}
_ABOUT_OTHERS: frozenset[Code] = frozenset(("slot-held", "no-room", "slot-in-use", "slot-contested", "spare-short"))
DENIED = "Its shared protection is taken by an earlier service, or its fibers have no room for it."
"""What a what-if says of a circuit that needs its shared protection path and does not get it."""
DOWN_ALREADY = "It is down before anything fails."
NO_PROTECTION = "It has no protection path."
STILL_SPARE = "Path 2 is still spare for others, and is not counted on."
"""Of the shared protection path of a circuit whose working path has no room."""


class Finding(NamedTuple):
    """One fact about a circuit. Its code says which of the other fields are filled in."""

    code: Code
    path: int = 0
    """0 for the working path, and 1 for the protection path."""
    id: str = ""
    """The fiber or site at fault. For `over-limit`, the name of the limit."""
    slots: range = range(0)
    amount: float = 0
    """A path's total, or a fiber's load."""
    most: float = 0
    """The limit on `amount`, or the number of a fiber's slots."""
    other: str | None = None
    """The id of the other circuit that is involved. None where the circuit's own two paths collide."""
    risks: tuple[Risk, ...] = ()
    gap: RouteGap | None = None

    @property
    def state(self) -> ServiceState:
        return _STATES.get(self.code, "broken")

    @property
    def is_sound(self) -> bool:
        return self.code in ("diverse", "one-path")

    @property
    def is_about_others(self) -> bool:
        """Whether it names other circuits or their load. A change to those can end it."""
        return self.code in _ABOUT_OTHERS


def sentence(finding: Finding) -> str:
    """Return the API's `finding` of a stored service."""
    if finding.code == "diverse":
        return "No single failure of the kinds in `survive` takes both its paths."
    if finding.code == "one-path":
        return "It has one path, as asked."
    if finding.code == "common-risk":
        return fatal_sentence(2, finding.risks)
    if not finding.is_about_others:
        return path_fault(finding, f"Its {ROLES[finding.path]} path").detail + "."
    if finding.state == "broken":
        return f"Its {ROLES[finding.path]} path does not fit: {obstacle(finding)}."
    return f"Its protection is not assured: {obstacle(finding)}."


def path_sentence(finding: Finding) -> str:
    """Return why a path is broken, for answers that know a circuit's paths by their numbers."""
    what = f"Path {finding.path + 1}"
    return (
        f"{what} does not fit: {obstacle(finding)}."
        if finding.is_about_others
        else f"{path_fault(finding, what).detail}."
    )


def fatal_sentence(paths: int, risks: Sequence[Risk]) -> str:
    """Return which risks each take down all of so many paths of a circuit."""
    if not risks:
        return "One of its paths survives each failure that was tried."
    if paths == 1:
        return f"Its only path depends on {list_risks(risks)}."
    return f"{'Its two paths' if paths == 2 else f'All {paths} of its paths'} share {list_risks(risks)}."


def denial_sentence(risks: Sequence[Risk]) -> str:
    """Return which failures leave a circuit without its shared protection."""
    return f"It does not get its shared protection after a failure of {list_risks(risks)}."


def exclusion_sentence(side: int, fibers: Sequence[str]) -> str:
    """Return that a path runs over fibers which a repair is to avoid."""
    return f"Its {ROLES[side]} path uses the excluded {listing(fibers)}."


def discreet_sentence(finding: Finding) -> str:
    """Return a sentence that the circuit's customer may read. It says nothing of other circuits."""
    if not finding.is_about_others:
        return sentence(finding)
    if finding.state == "broken":
        return "A path no longer fits its fibers, its slots or its limits."
    return "Its protection is not assured: the capacity may be taken when it is needed."


def obstacle(finding: Finding) -> str:
    """Return a clause for a finding that is about other circuits."""
    if finding.code in ("no-room", "spare-short"):
        return f"fiber {finding.id!r} would carry {finding.amount:,}, and has room for {finding.most:,}"
    where = f"slot {finding.slots[0]} of fiber {finding.id!r}"
    if finding.code == "slot-contested":
        return f"{where} is shared with service {finding.other!r}, and both would need it if {finding.risks[0]} failed"
    if finding.code == "slot-in-use":
        return f"{where} carries service {finding.other!r}, whose working path is broken"
    holder = "both paths of the service itself" if finding.other is None else f"service {finding.other!r}"
    return f"{where} is held by {holder}"


def path_fault(finding: Finding, what: str, pointer: str = "", circuit_id: str | None = None) -> Fault:
    """Return the fault of a path that does not fit the network. `what` names the path, and `pointer` leads to it."""
    if finding.gap is not None:
        return finding.gap.fault(what, f"{pointer}/fibers")
    if finding.code == "end-gone":
        return Fault(pointer, f"{what} ends at {finding.id!r}, which is not in the network", finding.id)
    if finding.code == "over-limit":
        has = f"no {LIMITS[finding.id]}" if math.isnan(finding.amount) else f"{finding.amount:.12g}"
        detail = f"{what} is held to {finding.id} = {finding.most:.12g}, and has {has}"
        return Fault(f"{pointer}/fibers", detail, circuit_id)
    first, last = finding.slots[0], finding.slots[-1]
    holds = f"{what} holds " + (f"slot {first}" if first == last else f"the slots {first} to {last}")
    if finding.code == "slot-gone":
        detail = f"{holds}, past the end of fiber {finding.id!r}, which has {finding.most:,} from 0 on"
    else:
        detail = f"{holds}, which fiber {finding.id!r} has reserved"
    return Fault(f"{pointer}/slot", detail, finding.id)
