"""Which solves go straight to the queue."""

from app.problems.examples import inline_layers
from app.problems.registry import PROBLEMS
from tests.solvers.instances import network_of

LINE = network_of(*((f"n{i}", f"n{i + 1}", 1) for i in range(1000)))


def large(problem, **fields):
    request = PROBLEMS[problem].request_type.model_validate({"network": LINE, **fields})
    return PROBLEMS[problem].is_large(request, inline_layers(request))


def test_ten_thousand_services_are_swept_within_the_request_unless_their_paths_are_very_long():
    def services(hops):
        return [{"id": i, "paths": [[f"f{j}" for j in range(hops)]]} for i in range(10_000)]

    assert not large("what-if", services=services(30))
    assert large("what-if", services=services(61))


def test_as_many_demands_are_queued():
    assert large("disjoint-paths", demands=[{"source": "n0", "target": "n1"}] * 10_000)
