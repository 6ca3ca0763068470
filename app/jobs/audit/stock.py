"""What a network's register holds at one moment."""

from typing import NamedTuple

from app.graph.layers import Layers
from app.model.service import LiveService, ServiceState
from app.spectrum.ledger import UNLIMITED
from app.spectrum.register import Register


class Load(NamedTuple):
    fiber: str
    used: int
    capacity: int | None
    """The slots that are not reserved. None where there is no limit."""
    services: int

    @property
    def percent(self) -> int | None:
        """Rounded down, so that 100 means full."""
        return None if self.capacity is None else 100 * self.used // self.capacity if self.capacity else 100


class Stock(NamedTuple):
    """A copy, so that the register is free for others while the audit runs."""

    layers: Layers
    services: list[LiveService]
    states: dict[str, tuple[ServiceState, str]]
    loads: list[Load]
    """Of the fibers in use."""

    @classmethod
    def of(cls, register: Register) -> "Stock":
        ledger = register.ledger
        loads = [
            Load(fiber.id, int(ledger.load[i]), None if ledger.size[i] == UNLIMITED else int(ledger.capacity[i]), count)
            for i, fiber in enumerate(ledger.layers.network.fibers)
            if (count := len(ledger.on_fiber[i]))
        ]
        return cls(ledger.layers, list(register.services.values()), register.states(), loads)
