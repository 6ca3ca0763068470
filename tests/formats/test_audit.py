"""An audit agrees with the solves that it is made of, and a customer's tells nothing of the others."""

from copy import deepcopy
from datetime import UTC, datetime

import pytest

from app.circuits.circuit import Circuit
from app.circuits.snapshot import Snapshot
from app.graph.layers import Layers
from app.inventory.audit.findings import UnknownCustomerError, examine
from app.inventory.audit.view import view
from app.model.network import Network
from app.model.service import LiveService
from app.model.view import ViewChoice
from app.reports.documents import page
from app.reports.documents.report import Report
from tests.formats.test_documents import sheets
from tests.formats.test_pictures import solve
from tests.formats.test_views import rows


def fiber(id, source="A", target="B", **more):
    return {"id": id, "source": source, "target": target, "length_km": 100, "wavelengths": 5, **more}


def service(id, customer, *paths, **more):
    paths = [{"fibers": [fiber], "slot": slot} for fiber, slot in paths]
    return {"id": id, "customer": customer, "source": "A", "target": "B", "paths": paths, **more}


NETWORK = {
    "nodes": [{"id": "A"}, {"id": "B"}, {"id": "rival-hq"}],
    "fibers": [
        *(fiber(id, srlgs=["duct"]) for id in ("f1", "f2")),
        *map(fiber, ("f3", "f4")),
        fiber("rival-tail", target="rival-hq", srlgs=["duct"]),
    ],
    "demands": [
        {"id": "rival-next", "source": "A", "target": "B", "customer": "Rival"},
        {"id": "bank-next", "source": "A", "target": "B", "customer": "Bank"},
        {"id": "bank-duct", "source": "A", "target": "B", "customer": "Bank"},
        *[{"source": "A", "target": "rival-hq", "customer": "Rival"}] * 2,
    ],
}
SERVICES = [
    service("rival-shared", "Rival", ("f1", 0), ("f4", 0), protection="shared"),
    service("rival-clash", "Rival", ("f3", 4)),
    service("rival-lone", "Rival", ("rival-tail", 0), target="rival-hq"),
    service("bank-shared", "Bank", ("f2", 0), ("f4", 0), protection="shared", target_availability=0.99999),
    service("bank-duct", "Bank", ("f1", 1), ("f2", 1), target_availability=0.999),
    service("bank-sound", "Bank", ("f1", 2), ("f3", 2)),
    service("bank-clash", "Bank", ("f3", 4)),
    service("bank-gone", "Bank", ("deleted", 0), ("f1", 3)),
]


def audited(customer=None, network=NETWORK, services=SERVICES, **options):
    snapshot = Snapshot.of(Circuit.of(LiveService.model_validate(one)) for one in services)
    findings = examine(snapshot, Layers(Network.model_validate(network)), customer, **options)
    return Report(view(findings, ViewChoice()), findings.drawn_on(), "lab", 1, datetime.now(UTC))


def solved(problem):
    return solve(problem, network=NETWORK, services=[one | {"recorded": True} for one in SERVICES])[2]


def test_the_figures_are_those_of_the_solves_and_the_states():
    audit = audited().view
    assert {
        row["Failure"]: (row["Circuits down"], row["Switched to protection"]) for row in rows(audit, "failures")
    } == {
        str(effect.risk): (effect.services_down, effect.services_switched)
        for effect in solved("what-if").failures
        if effect.services_down or effect.services_switched
    }
    downtimes = {answer.id: answer.downtime_minutes_per_year for answer in solved("availability").services}
    for shown, ids in ((audit, downtimes), (audited("Bank").view, [id for id in downtimes if "bank" in id])):
        assert {row["Circuit"]: row["Downtime"] for row in rows(shown, "availability")} == {
            i: downtimes[i] for i in ids
        }
    assert [row["State"] for row in rows(audit, "services")] == [
        *["broken"] * 3,
        *["at risk"] * 3,
        "unprotected",
        "protected",
    ]
    assert [(row["Customer"], row["Circuits"], row["Broken"]) for row in rows(audit, "customers")] == [
        ("Bank", 5, 2),
        ("Rival", 3, 1),
    ]
    assert [(row["Fiber"], row["Full"]) for row in rows(audit, "load")][:2] == [("f1", 80), ("f3", 40)]
    assert [row["Circuit"] for row in rows(audit, "waiting")] == ["rival-next", "bank-next", None]
    assert audit.tone == "bad"
    assert "Availability targets: 1 of 2 met." in audit.headline


def test_a_customers_audit_tells_nothing_of_another():
    findings = {row["Circuit"]: row["Finding"] for row in rows(audited().view, "services")}
    assert all("rival" in findings[id] for id in ("bank-shared", "bank-clash"))
    report = audited("Bank")
    for text in (report.view.model_dump_json(), page.write(report).decode(), str(sheets(report))):
        assert "bank-shared" in text
        assert "rival" not in text.lower()
    assert rows(report.view, "failures")[0]["Down"] == ["bank-shared", "bank-duct", "bank-gone"]
    assert {row["Fiber"]: row["Circuits"] for row in rows(report.view, "load")} == {"f1": 3, "f2": 2, "f3": 2, "f4": 1}
    with pytest.raises(UnknownCustomerError, match="'bank'"):
        audited("bank")


@pytest.mark.parametrize("customer", [None, "Bank"])
def test_without_services_it_lists_what_waits(customer):
    report = audited(customer, services=[])
    assert (report.view.tone, [table.id for table in report.view.tables]) == ("neutral", ["waiting"])
    assert b"No circuit is live yet." in page.write(report)


def test_it_says_what_it_could_not_judge():
    network = deepcopy(NETWORK)
    del network["fibers"][0]["length_km"]
    unmeasured = audited(network=network).view
    assert "Availability is left out" in unmeasured.warnings[0]
    assert {"availability", "failures"} & {table.id for table in unmeasured.tables} == {"failures"}
    hurried = audited(services=SERVICES[5:6], seconds=0).view
    assert (hurried.tone, len(hurried.warnings)) == ("warning", 2)
    assert "incomplete" in hurried.headline


def test_it_takes_more_shared_protection_than_a_solve_does_within_its_request():
    network = {"nodes": NETWORK["nodes"], "fibers": [fiber(id, wavelengths=None) for id in ("f1", "f2")]}
    services = [service(f"s{i}", None, ("f1", None), ("f2", None), protection="shared") for i in range(2001)]
    assert audited(network=network, services=services).view.headline == "Of 2,001 circuits, 2,001 are protected."
