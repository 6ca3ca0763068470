"""What to show of an audit."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

from app.circuits.circuit import Circuit
from app.inventory.audit.findings import Audited, Failure, Findings, Load
from app.model.network import FailureRates
from app.model.paths import Risk
from app.model.service import ServiceDemand, ServiceState
from app.model.view import Value, View, ViewChoice, ViewRow
from app.model.words import counted, shortened
from app.problems.view_draft import ViewDraft, row

_MOST_DRAWN, _MOST_LISTED, _NEARLY_FULL = 5, 20, 80
# Among more sites, the fibers in use would bury the other marks.
_CROWDED = 150
_STATES: dict[ServiceState, str] = {
    "broken": "broken",
    "at-risk": "at risk",
    "unprotected": "unprotected",
    "protected": "protected",
}


def view(findings: Findings, choice: ViewChoice) -> View:
    title = "Audit" if findings.customer is None else f"Audit for {shortened(findings.customer, 80)}"
    draft = ViewDraft("audit", title, findings.layers, choice)
    _sum_up(draft, findings)
    _mark(draft, findings)
    _assume(draft, findings)
    tables = _Tables(draft, findings)
    tables.customers()
    tables.services()
    tables.waiting()
    tables.availability()
    tables.failures()
    tables.load()
    return draft.finish()


def _are(count: int) -> str:
    return f"{count:,} {'is' if count == 1 else 'are'}"


def _sum_up(draft: ViewDraft, findings: Findings) -> None:
    services, view = findings.services, draft.view
    states = Counter(one.state for one in services)
    targets = Counter(
        one.uptime.meets_target for one in services if one.uptime and one.service.target_availability is not None
    )
    crowded = sum((load.percent or 0) >= _NEARLY_FULL for load in findings.loads)
    start = f"Of {counted(len(services), 'circuit')}, {_are(states['protected'])} protected."
    sentences = [
        (True, start if services else "No circuit is live yet."),
        (states["broken"], f"{_are(states['broken'])} broken: a path no longer fits the network."),
        (states["at-risk"], f"{_are(states['at-risk'])} at risk: one failure can defeat the protection."),
        (states["unprotected"], f"{_are(states['unprotected'])} unprotected, as ordered."),
        (targets, f"Availability targets: {targets[True]:,} of {targets.total():,} met."),
        (targets[None], f"{_are(targets[None])} too close to call."),
        (crowded, f"{counted(crowded, 'fiber')} {'is' if crowded == 1 else 'are'} at least {_NEARLY_FULL}% full."),
        (findings.waiting, f"Not yet in service: {counted(len(findings.waiting), 'circuit')}."),
        (findings.gaps, "The audit is incomplete: see the warnings."),
    ]
    view.headline = " ".join(sentence for applies, sentence in sentences if applies)
    view.warnings += findings.gaps
    view.tone = "warning" if findings.gaps or targets[None] or crowded else "good" if services else "neutral"
    if states["broken"] or states["at-risk"] or targets[False]:
        view.tone = "bad"
    draft.figure("Circuits", len(services))
    for state in reversed(_STATES) if services else ():
        draft.figure(_STATES[state].capitalize(), states[state])
    if targets:
        draft.figure("Targets missed", targets[False])
    if downtimes := [one.uptime.downtime_minutes_per_year for one in services if one.uptime]:
        draft.figure("Longest downtime", max(downtimes), "min a year")
    if findings.failures:
        draft.figure("Down in the worst failure", len(findings.failures[0].down))
    if findings.loads and findings.loads[0].percent is not None:
        draft.figure("Fullest fiber", findings.loads[0].percent, "%")
    draft.figure("Not yet in service", len(findings.waiting))


def _mark(draft: ViewDraft, findings: Findings) -> None:
    worst = [failure for failure in findings.failures[:_MOST_DRAWN] if failure.down]
    if worst:
        draft.say("The single failures that take most circuits down are numbered.")
    elif findings.failures and not findings.gaps:
        draft.say("No failure of one fiber or SRLG takes a working circuit down.")
    used = [load.fiber for load in findings.loads]
    for number, failure in enumerate(worst, 1):
        label = f"{shortened(str(failure.risk), 80)}: {counted(len(failure.down), 'circuit')} down"
        draft.mark("cut", label, failure.fibers, number=number)
    if crowded := [load.fiber for load in findings.loads if (load.percent or 0) >= _NEARLY_FULL]:
        draft.mark("compared", f"At least {_NEARLY_FULL}% full", crowded, series=1)
    if used and (findings.customer is not None or len(findings.layers.sites) <= _CROWDED):
        draft.mark("routing", "Carries a circuit", used)
    if used and findings.customer is not None:
        ends = {end for one in findings.services for end in _ends(draft, one.service)}
        draft.mark("end", "End of a circuit", sites=sorted(ends))


def _assume(draft: ViewDraft, findings: Findings) -> None:
    draft.assume("Diversity is judged by the SRLGs that the network lists. A shared duct that it lacks is not seen.")
    draft.assume("The single failures are those of each fiber and each SRLG. Failures of sites are not among them.")
    if uptimes := [one.uptime for one in findings.services if one.uptime]:
        rates = findings.layers.network.failure_rates or FailureRates()
        draft.assume("Availability is calculated, not measured. Fibers, SRLGs and sites fail independently.")
        draft.assume(
            f"Without figures of their own, fibers have {rates.cuts_per_1000_km_year:g} cuts per 1,000 km and year and "
            f"take {rates.repair_hours:g} hours to repair, an SRLG is down as much as the best of its fibers, and "
            "sites never fail."
        )
        if not all(uptime.exact for uptime in uptimes):
            draft.assume("Under shared protection the older circuit comes first, and availability is a lower bound.")


def _ends(draft: ViewDraft, demand: Circuit | ServiceDemand) -> list[str]:
    return [end for end in (demand.source, demand.target) if end in draft.layers.sites]


def _floor(value: float, digits: int) -> float:
    """Round down, so that a figure never shows a target as met that is not."""
    return float(math.floor(round(value * 10**digits, 6)) / 10**digits)


class _Tables:
    def __init__(self, draft: ViewDraft, findings: Findings) -> None:
        self._draft, self._findings, self._everyone = draft, findings, findings.customer is None
        self._whose = {"Customer": "text"} if self._everyone else {}

    def _row(self, demand: Circuit | ServiceDemand, *cells: Value) -> ViewRow:
        fibers = (id for path in demand.paths or () for id in path.fibers if id in self._draft.layers.fibers)
        at = dict.fromkeys(fibers), _ends(self._draft, demand)
        return row(demand.id, *[demand.customer] * self._everyone, *cells, at=at)

    def _sites(self, *ids: str) -> list[str]:
        layers = self._draft.layers
        return [(id in layers.sites and layers.network.nodes[layers.sites[id]].name) or id for id in ids]

    def _terms(self, demand: Circuit | ServiceDemand) -> list[str | None]:
        return [*self._sites(demand.source, demand.target), demand.protection]

    def services(self) -> None:
        def cells(one: Audited) -> ViewRow:
            nines = _floor(one.uptime.nines, 2) if one.uptime and one.uptime.nines else None
            return self._row(one.service, *self._terms(one.service), _STATES[one.state], nines, one.finding)

        order, columns = list(_STATES), dict.fromkeys(("From", "To", "Protection", "State"), "text")
        self._draft.table(
            "services",
            "Diversity, the worst first",
            {"Circuit": "text"} | self._whose | columns | {"Nines": "number", "Finding": "text"},
            sorted(self._findings.services, key=lambda one: order.index(one.state)),
            cells,
        )

    def waiting(self) -> None:
        columns = {"Circuit": "text"} | self._whose | dict.fromkeys(("From", "To", "Protection"), "text")
        demands = self._findings.waiting
        self._draft.table("waiting", "Not yet in service", columns, demands, lambda d: self._row(d, *self._terms(d)))

    def availability(self) -> None:
        def cells(one: Audited) -> ViewRow:
            assert one.uptime is not None
            share, nines, minutes, _, meets = one.uptime
            target = one.service.target_availability
            verdict = None if target is None else {True: "met", False: "missed", None: "too close to call"}[meets]
            figures = _floor(100 * share, 6), nines and _floor(nines, 2), minutes, target and round(100 * target, 10)
            return self._row(one.service, *figures, verdict)

        columns = {"Availability": "%", "Nines": "number", "Downtime": "min a year", "Target": "%", "Verdict": "text"}
        known = [(not one.misses_target, one.uptime.availability, one) for one in self._findings.services if one.uptime]
        worst_first = [entry[2] for entry in sorted(known, key=lambda entry: entry[:2])]
        title = "Availability, the worst first"
        self._draft.table("availability", title, {"Circuit": "text"} | self._whose | columns, worst_first, cells)

    def customers(self) -> None:
        owned: dict[str | None, list[Audited]] = defaultdict(list)
        for one in self._findings.services:
            owned[one.service.customer].append(one)
        if not self._everyone or owned.keys() <= {None}:
            return

        def counts(own: Sequence[Audited]) -> list[int]:
            states = Counter(one.state for one in own)
            return [states["broken"], states["at-risk"], sum(one.misses_target for one in own), states["unprotected"]]

        def cells(name: str | None) -> ViewRow:
            own = owned[name]
            broken, at_risk, missed, bare = counts(own)
            longest = max((one.uptime.downtime_minutes_per_year for one in own if one.uptime), default=None)
            states = len(own) - broken - at_risk - bare, bare, at_risk, broken
            return row(name or "(no customer)", len(own), *states, None if longest is None else missed, longest)

        labels = ("Circuits", *(state.capitalize() for state in reversed(_STATES.values())), "Targets missed")
        columns = self._whose | dict.fromkeys(labels, "count") | {"Longest downtime": "min a year"}
        names = sorted(owned, key=lambda name: counts(owned[name]), reverse=True)
        self._draft.table("customers", "Customers, the worst served first", columns, names, cells)

    def failures(self) -> None:
        srlgs = self._draft.layers.network.srlgs if self._everyone else ()
        described = {(risk := Risk(kind="srlg", id=g.id)): f"{risk}: {g.name}" for g in srlgs or () if g.name}

        def cells(failure: Failure) -> ViewRow:
            customers = sorted({service.customer for service in failure.down if service.customer})
            names = [customers] * self._everyone + [[service.id for service in failure.down]]
            name = described.get(failure.risk, str(failure.risk))
            return row(name, len(failure.down), failure.switched, *names, at=(failure.fibers, ()))

        columns = {"Failure": "text", "Circuits down": "count", "Switched to protection": "count"}
        columns |= ({"Customers down": "list"} if self._everyone else {}) | {"Down": "list"}
        failures = self._findings.failures
        title = f"Single failures, the worst {_MOST_LISTED if len(failures) > _MOST_LISTED else 'first'}"
        self._draft.table("failures", title, columns, failures[:_MOST_LISTED], cells)

    def load(self) -> None:
        def cells(load: Load) -> ViewRow:
            fiber = self._draft.layers.fibers[load.fiber]
            slots = (load.used, load.capacity, load.percent) if self._everyone else ()
            return row(fiber.id, *self._sites(fiber.source, fiber.target), load.services, *slots, at=([fiber.id], ()))

        columns = {"Fiber": "text", "From": "text", "To": "text", "Circuits": "count"}
        if self._everyone:
            columns |= {"Slots in use": "count", "Usable slots": "count", "Full": "%"}
        title = "Load, the fullest fibers first" if self._everyone else "Fibers that carry these circuits"
        self._draft.table("load", title, columns, self._findings.loads, cells)
