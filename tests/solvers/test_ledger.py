"""The ledger of the spectrum, and the states that follow from it."""

from hypothesis import given, settings
from hypothesis import strategies as st

from app.graph.layers import Layers
from app.model.network import Network
from app.model.service import LiveService
from app.spectrum.ledger import Ledger
from app.spectrum.register import Register
from app.spectrum.states import conflict, state_of
from tests.service.calls import three_routes
from tests.spectrum_rules import Spectrum


def layers(slots=4, **edits):
    network = three_routes(slots)
    network["fibers"] = [f | edits.get(f["id"], {}) for f in network["fibers"] if edits.get(f["id"], {}) is not None]
    return Layers(Network.model_validate(network))


def service(id, vias, slots=(0, 0), **terms):
    paths = [{"fibers": [f"A{via}", f"{via}Z"], "slot": slot} for via, slot in zip(vias, slots, strict=False)]
    return LiveService(id=id, source="A", target="Z", paths=paths, **terms).completed()


def test_protection_is_shared_only_where_no_failure_calls_on_it_twice():
    first = service("first", "BD", protection="shared")
    second = service("second", "CD", protection="shared")
    duct = {"srlgs": ["duct"]}
    assert conflict(Ledger(layers(), [first]), second) is None
    assert "if SRLG 'duct' failed" in conflict(Ledger(layers(AB=duct, CZ=duct), [first]), second)
    assert conflict(Ledger(layers(AB=duct, CZ=duct), [first]), second.model_copy(update={"survive": ["fiber"]})) is None
    assert "held by service 'first'" in conflict(Ledger(layers(), [first]), service("own", "CD"))


def test_shared_protection_without_slots_counts_the_worst_failure():
    terms = {"slots": (None, None), "protection": "shared"}
    ledger = Ledger(layers(), [service("1", "BD", **terms), service("2", "CD", **terms, width=3)])
    ledger.add(service("3", "BD", **terms))
    assert ledger.load.tolist() == [2, 2, 3, 3, 3, 3]
    ledger.remove("2")
    assert ledger.load.tolist() == [2, 2, 0, 0, 2, 2]


def test_reserved_slots_that_overlap_count_once():
    ledger = Ledger(layers(8, AB={"reserved": [[1, 2], [6, 6], [2, 3]]}), [service("s", "B", slots=[4])])
    assert (ledger.capacity[0], ledger.free_slots(0)) == (4, [(0, 0), (5, 5), (7, 7)])


def test_a_slot_beyond_the_arrays_is_broken_and_takes_no_memory():
    ledger = Ledger(layers(None), [service("s", "B", slots=[10**9])])
    assert (state_of(ledger, "s")[0], len(ledger.cell)) == ("broken", 0)


IDS = st.sampled_from("123456")
SERVICES = st.tuples(
    st.permutations("BCD"),
    st.lists(st.none() | st.integers(0, 3), min_size=2, max_size=2),
    st.sampled_from(["shared", "shared", "dedicated", "none"]),
    st.integers(1, 2),
)
EDIT = st.sampled_from([None, {"srlgs": ["duct"]}, {"wavelengths": 2}, {"reserved": [[1, 1]]}])
REVISIONS = st.dictionaries(st.sampled_from(["AB", "AC", "DZ"]), EDIT)


def apply(register, changes, watching):
    """While watching, no change of a state may go untold."""
    if not watching:
        register.apply(changes)
        return
    before = {id: (stored, state_of(register.ledger, id)[0]) for id, stored in register.services.items()}
    former = register.apply_watching(changes)
    assert all(before[id] == told for id, told in former.items())
    for id in before.keys() - former.keys():
        assert id not in changes
        assert state_of(register.ledger, id)[0] == before[id][1]


@settings(max_examples=200, deadline=None)
@given(
    st.booleans(),
    st.lists(st.tuples(st.tuples(IDS, st.none() | SERVICES | SERVICES) | REVISIONS, st.booleans()), min_size=10),
)
def test_a_register_follows_any_changes_even_unsound_ones(watching, steps):
    register = Register(layers())
    for step, look in steps:
        if isinstance(step, dict):
            register = register.revised(layers(**step))
        elif step[1] is None:
            apply(register, {step[0]: None}, watching)
        else:
            id, (vias, slots, protection, width) = step
            vias = vias[: 1 if protection == "none" else 2]
            apply(register, {id: service(id, vias, slots, protection=protection, width=width)}, watching)
        if look:
            services = [stored.model_dump() for stored in register.services.values()]
            rules = Spectrum(register.ledger.layers.network.model_dump(exclude_none=True), services)
            assert register.ledger.load.tolist() == list(rules.load.values())
            assert [register.state(s["id"])[0] for s in services] == [rules.state(s) for s in services]
    register.apply(dict.fromkeys(register.services))
    ledger = register.ledger
    assert not any(array.any() for array in (ledger.load, ledger.spare, ledger.exclusive, ledger.cell, ledger.wakes))
    assert register.nbytes == ledger.nbytes
