"""The occupancy of the spectrum, and the states that follow from it."""

from hypothesis import given, settings
from hypothesis import strategies as st

from app.circuits.check import Holdings
from app.circuits.circuit import Circuit
from app.circuits.circuit_states import CircuitStates
from app.circuits.findings import obstacle
from app.circuits.occupancy import Occupancy
from app.circuits.snapshot import Snapshot
from app.circuits.state import clash, judge
from app.graph.layers import Layers
from app.model.network import Network
from app.model.service import LiveService
from tests.service.calls import three_routes
from tests.spectrum_rules import Spectrum
from tests.spectrum_rules import slots as slots_of


def layers(slots=4, **edits):
    network = three_routes(slots)
    network["fibers"] = [f | edits.get(f["id"], {}) for f in network["fibers"] if edits.get(f["id"], {}) is not None]
    return Layers(Network.model_validate(network))


def service(id, vias, slots=(0, 0), **terms):
    paths = [{"fibers": [f"A{via}", f"{via}Z"], "slot": slot} for via, slot in zip(vias, slots, strict=False)]
    return Circuit.of(LiveService(id=id, source="A", target="Z", paths=paths, **terms))


def conflict(occupancy, new):
    occupancy.add(new)
    return (found := clash(occupancy, new.id)) and obstacle(found)


def test_protection_is_shared_only_where_no_failure_calls_on_it_twice():
    first = service("first", "BD", protection="shared")
    second = service("second", "CD", protection="shared")
    duct = {"srlgs": ["duct"]}
    assert conflict(Occupancy(layers(), [first]), second) is None
    assert "if SRLG 'duct' failed" in conflict(Occupancy(layers(AB=duct, CZ=duct), [first]), second)
    lesser = [circuit._replace(survive=("fiber",)) for circuit in (first, second)]
    assert conflict(Occupancy(layers(AB=duct, CZ=duct), lesser[:1]), lesser[1]) is None
    assert "if SRLG 'duct' failed" in conflict(Occupancy(layers(AB=duct, CZ=duct), [first]), lesser[1])
    assert "if SRLG 'duct' failed" in conflict(Occupancy(layers(AB=duct, CZ=duct), lesser[:1]), second)
    assert "carries service 'first'" in conflict(Occupancy(layers(AB=None), [first]), second)
    assert "held by service 'first'" in conflict(Occupancy(layers(), [first]), service("own", "CD"))


def test_shared_protection_without_slots_counts_the_worst_failure():
    terms = {"slots": (None, None), "protection": "shared"}
    occupancy = Occupancy(layers(), [service("1", "BD", **terms), service("2", "CD", **terms, width=3)])
    occupancy.add(service("3", "BD", **terms))
    assert occupancy.load.tolist() == [2, 2, 3, 3, 3, 3]
    occupancy.remove("2")
    assert occupancy.load.tolist() == [2, 2, 0, 0, 2, 2]


def test_reserved_slots_that_overlap_count_once():
    occupancy = Occupancy(layers(8, AB={"reserved": [[1, 2], [6, 6], [2, 3]]}), [service("s", "B", slots=[4])])
    assert (occupancy.capacity[0], occupancy.free_slots(0)) == (4, [(0, 0), (5, 5), (7, 7)])


def test_a_slot_beyond_the_arrays_is_broken_and_takes_no_memory():
    occupancy = Occupancy(layers(None), [service("s", "B", slots=[10**9])])
    assert (judge(occupancy, "s").state, len(occupancy.cell)) == ("broken", 0)


IDS = st.sampled_from("123456")
SERVICES = st.tuples(
    st.permutations("BCD"),
    st.lists(st.none() | st.integers(0, 3), min_size=2, max_size=2),
    st.sampled_from(["shared", "shared", "dedicated", "none"]),
    st.integers(1, 2),
    st.sampled_from([["fiber"], ["fiber", "srlg"]]),
)
EDIT = st.sampled_from([None, {"srlgs": ["duct"]}, {"wavelengths": 2}, {"reserved": [[1, 1]]}])
REVISIONS = st.dictionaries(st.sampled_from(["AB", "AC", "DZ"]), EDIT)


def true_states(states):
    return {id: (circuit, judge(states.occupancy, id).state) for id, circuit in states.circuits.items()}


def assert_all_told(before, changes, states, written=()):
    """No change of a state may go untold, and each that is told must be true."""
    after = true_states(states)
    told = {c.id: tuple(side and (side.circuit, side.finding.state) for side in (c.before, c.after)) for c in changes}
    differing = {id for id in before.keys() | after.keys() if before.get(id) != after.get(id)}
    assert told == {id: (before.get(id), after.get(id)) for id in differing.union(written)}


@settings(max_examples=200, deadline=None, derandomize=True)
@given(
    st.booleans(),
    st.lists(st.tuples(st.tuples(IDS, st.none() | SERVICES | SERVICES) | REVISIONS, st.booleans()), min_size=10),
)
def test_the_states_follow_any_changes_even_unsound_ones(watching, steps):
    states, kept = CircuitStates(layers()), []
    for step, look in steps:
        before = true_states(states)
        if isinstance(step, dict):
            states, old = states.revised(layers(**step)), states
            if watching:
                assert_all_told(before, states.changes_since(old, ()), states)
        else:
            id, circuit = step
            if circuit is not None:
                vias, slots, protection, width, survive = circuit
                vias = vias[: 1 if protection == "none" else 2]
                circuit = service(id, vias, slots, protection=protection, width=width, survive=survive)
            if watching:
                assert_all_told(before, states.change({id: circuit}), states, [id])
            else:
                states.apply({id: circuit})
        if look:
            services = [circuit.as_json() for circuit in states.circuits.values()]
            rules = Spectrum(states.layers.network.model_dump(exclude_none=True), services)
            assert states.occupancy.load.tolist() == list(rules.load.values())
            assert Holdings(states.layers, circuits=states.circuits.values()).loads() == rules.load
            assert [states.finding(s["id"]).state for s in services] == [rules.state(s) for s in services]
            named = {s["id"] for s in services for path in s["paths"] if path["slot"] is None or 2 in slots_of(s, path)}
            assert {circuit.id for circuit in states.naming({2})} == named
            kept.append((states.layers, dict(states.circuits), true_states(states), rules.load))
    states.judge_all()
    for then, circuits, expected, load in kept[:3]:
        earlier = Snapshot(circuits, states).on(then)
        assert [(id, (circuit, earlier.finding(id).state)) for id, circuit in earlier.circuits.items()] == [
            *expected.items()
        ]
        assert earlier.occupancy.load.tolist() == list(load.values())
    states.apply(dict.fromkeys(states.circuits))
    empty = states.occupancy
    assert not any(array.any() for array in (empty.load, empty.spare, empty.exclusive, empty.cell, empty.risk_bits))
    assert states.nbytes == empty.nbytes
