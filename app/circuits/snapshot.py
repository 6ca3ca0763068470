"""The circuits that a job or an audit works on."""

from collections.abc import Iterable, Mapping

from app.circuits.circuit import Circuit
from app.circuits.circuit_states import CircuitStates
from app.graph.layers import Layers


class Snapshot:
    """A network's circuits at one moment. It never changes, and neither may anything that it returns."""

    def __init__(self, circuits: Mapping[str, Circuit], similar: CircuitStates | None = None) -> None:
        """`similar` has the same circuits, or nearly so, all judged. What it knows is not worked out again."""
        self.circuits = circuits
        """By id, the oldest first."""
        self._states = similar

    @classmethod
    def of(cls, circuits: Iterable[Circuit]) -> "Snapshot":
        return cls({circuit.id: circuit for circuit in circuits})

    def on(self, layers: Layers) -> CircuitStates:
        """Return the circuits as they stand on a revision of their network."""
        if self._states is None:
            states = CircuitStates(layers, self.circuits.values())
        else:
            states = self._states.revised(layers.fiber_layer)
            if (known := states.circuits) is not self.circuits:
                differing = {id: circuit for id, circuit in self.circuits.items() if known.get(id) is not circuit}
                states = states.copy()
                states.apply(dict.fromkeys(known.keys() - self.circuits.keys()) | differing)
                states.circuits = dict(self.circuits)
        self.circuits, self._states = states.circuits, states
        return states
