"""What a reader fills: a network as the file has it, each part with its place for the messages."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, Generic, NamedTuple, TypeVar

from pydantic import BaseModel

from app.formats.more_fields import MORE_FIELDS, more_field_names
from app.graph.routes import complete_routing
from app.model.base import MAX_TEXT_LENGTH, Model
from app.model.faults import MAX_FAULTS, Fault, InvalidInputError, listing, refuse, repeated_ids
from app.model.limits import DEFAULT_LIMITS, Counted, Limits
from app.model.network import Fiber, Network, Node, complete_network, universal_srlgs
from app.model.routing import Lightpath, Routing
from app.model.service import LiveService, ServiceDemand
from app.model.strict_json import decode, validated

M = TypeVar("M", bound=BaseModel)


def refusal(detail: str, id: str | None = None) -> InvalidInputError:
    """Return the error for a file that cannot be read."""
    return InvalidInputError(Fault("", detail, id))


class Column(Model):
    """A header that was found in a table, and how it was taken."""

    sheet: str | None
    """None in a text file."""
    column: str
    """Its letters, as a spreadsheet shows them."""
    header: str
    """The header's text, as the file has it."""
    field: str | None
    """None if the column was not read."""


class UnreadableTableError(InvalidInputError):
    """A refusal, with how the file's headers were taken."""

    columns: Sequence[Column] = ()


class _Found(NamedTuple):
    network: Network
    routings: list[Routing]
    warnings: list[str]


class Imported(_Found):
    """A completed network with its routings, and all that was assumed, merged or dropped on the way."""

    columns: Sequence[Column] = ()
    """No part of the tuple, since only tables have them."""
    services: Sequence[tuple[str, LiveService]] = ()
    """Each with its place in the file. Whether they fit the network, and each other, is still to be seen."""
    only_services: bool = False
    """The file has no network: `network` is the stored one that it was read against."""


def _more(model: type[BaseModel], text: Any, limits: Limits) -> dict[str, Any]:
    fields = {} if text is None else decode(str(text), MORE_FIELDS, limits)
    if not isinstance(fields, dict) or not fields.keys() <= more_field_names(model):
        raise refusal(
            f"{MORE_FIELDS} must be a JSON object with some of {listing(sorted(more_field_names(model)), 20)}"
        )
    return fields


class _Parts(Generic[M]):
    def __init__(self, model: type[M], kind: Counted, faults: list[Fault], limits: Limits) -> None:
        self._model, self._kind, self._faults, self._limits = model, kind, faults, limits
        self.items: list[M] = []
        self.places: list[str] = []

    def add(self, place: str, fields: dict[str, Any]) -> None:
        self._limits.check(self._kind, len(self.items) + 1, f"{place}: the file")
        given = {key: value for key, value in fields.items() if value is not None}
        try:
            given |= _more(self._model, given.pop(MORE_FIELDS, None), self._limits)
            self.items.append(validated(self._model, given, self._limits))
            self.places.append(place)
        except InvalidInputError as error:
            self._faults += (Fault("", f"{place}: {fault.detail}", fault.id) for fault in error.faults)
            if len(self._faults) >= MAX_FAULTS:
                refuse(self._faults)


class Draft:
    """Takes the fields of `Node`, `Fiber`, `Demand` and `Lightpath`; None leaves one out.

    `place` says where the file has the item, as in "row 7". Bad values are collected, and raised by `finish`.
    """

    def __init__(self, limits: Limits = DEFAULT_LIMITS) -> None:
        self.limits = limits
        self._listed = 0
        self.name: str | None = None
        self.warnings: list[str] = []
        self.columns: list[Column] = []
        self._faults: list[Fault] = []
        self._nodes = _Parts(Node, "nodes", self._faults, limits)
        self._fibers = _Parts(Fiber, "fibers", self._faults, limits)
        self._demands = _Parts(ServiceDemand, "demands", self._faults, limits)
        self._services = _Parts(LiveService, "services", self._faults, limits)
        self._about: dict[str, Any] = {}
        self.base: Network | None = None
        """The stored network that the file is read into, if any."""
        self.only_services = False
        self.with_demands = False
        """Whether a file of circuits alone also adds those without routes."""
        self._lightpath_count = 0
        self._routings: dict[str | None, _Parts[Lightpath]] = defaultdict(
            lambda: _Parts(Lightpath, "lightpaths", self._faults, limits)
        )
        self._loops: list[str] = []
        self._taken: set[str] = set()
        self._repeats: Counter[str] = Counter()

    def warn(self, sentence: str) -> None:
        self.warnings.append(sentence)

    def count_listed(self, count: int) -> None:
        """Count the names that a reader has found listed within one cell or attribute."""
        self._listed += count
        self.limits.check("values", self._listed, "the file")

    def fault(self, place: str, detail: str, id: str | None = None) -> None:
        """Note what is wrong, and read on so that the user hears of several faults at once."""
        self._faults.append(Fault("", f"{place}: {detail}", id))
        if len(self._faults) >= MAX_FAULTS:
            refuse(self._faults)

    def node(self, place: str, id: Any, **fields: Any) -> None:
        self._nodes.add(place, {"id": id, **fields})

    def fiber(self, place: str, source: Any, target: Any, id: Any = None, **fields: Any) -> Any:
        """Add a fiber and return its id, by default `SOURCE-TARGET`. A self-loop is dropped, and gives None.

        A made-up id avoids the ids given so far. Call `reserve` first for those that come later.
        """
        if source == target and source is not None:
            self._loops.append(str(source if id is None else id))
            return None
        if id is None:
            id = stem = f"{source}-{target}"[: self.limits.id_length - 8]
            while id in self._taken:
                self._repeats[stem] += 1
                id = f"{stem}-{self._repeats[stem] + 1}"
        self.reserve(id)
        self._fibers.add(place, {"id": id, "source": source, "target": target, **fields})
        return id

    def reserve(self, fiber_id: Any) -> None:
        self._taken.add(str(fiber_id))

    def demand(self, place: str, source: Any, target: Any, id: Any = None, **fields: Any) -> None:
        self._demands.add(place, {"id": id, "source": source, "target": target, **fields})

    def service(self, place: str, source: Any, target: Any, id: Any, **fields: Any) -> None:
        self._services.add(place, {"id": id, "source": source, "target": target, **fields})

    def network_fields(self, place: str, text: Any) -> None:
        """Take the network's own `more_fields`."""
        try:
            network = {"nodes": [{"id": 0}], "fibers": [], **_more(Network, text, self.limits)}
            about = validated(Network, network, self.limits)
        except InvalidInputError as error:
            self.fault(place, str(error))
        else:
            self._about = {name: getattr(about, name) for name in more_field_names(Network) & about.model_fields_set}

    def lightpath(self, place: str, id: Any, source: Any, target: Any, fibers: Any, routing: str | None = None) -> None:
        """Add a lightpath to the routing of that name. Without `fibers` it gets the shortest route."""
        self._lightpath_count += 1
        self.limits.check("lightpaths", self._lightpath_count, f"{place}: the file")
        self._routings[routing].add(place, {"id": id, "source": source, "target": target, "fibers": fibers})

    def finish(self, drop_placeholder_srlgs: bool = False) -> Imported:
        """Validate everything, or raise `InvalidInputError` with the places."""
        try:
            imported = self._finished(drop_placeholder_srlgs)
        except InvalidInputError as error:
            raise self.with_columns(error) from None
        imported.columns, imported.only_services = self.columns, imported.network is self.base
        imported.services = list(zip(self._services.places, self._services.items, strict=True))
        return imported

    def with_columns(self, error: InvalidInputError) -> InvalidInputError:
        """Add how the headers were taken to a refusal, since a misread header is often its cause."""
        if not self.columns:
            return error
        sheets: dict[str | None, list[str]] = defaultdict(list)
        for column in self.columns:
            sheets[column.sheet].append(f"{column.header[:40]!r} {f'as {column.field}' if column.field else 'ignored'}")
        taken = "; ".join(
            (f"in the sheet {sheet!r}, " if sheet else "") + ", ".join(columns[:40]) + ", …" * (len(columns) > 40)
            for sheet, columns in list(sheets.items())[:8]
        )
        detail = f"the headers were taken so: {taken}. ?columns=HEADER=FIELD takes one otherwise"
        refused = UnreadableTableError(*error.faults[: MAX_FAULTS - 1], Fault("", detail))
        refused.columns = self.columns[:1000]
        return refused

    def _finished(self, drop_placeholder_srlgs: bool) -> Imported:
        refuse(self._faults)
        repeated = repeated_ids("service", "/services", (service.id for service in self._services.items))
        refuse(_placed(fault, {"services": self._services.places}) for fault in repeated)
        if self.only_services and self.base is not None:
            if self.with_demands and self._demands.items:
                return Imported(self._demands_added(self.base), [], self.warnings)
            if rows := self._demands.places:
                self.warn(f"Left out the rows that are no live service with a route: {listing(rows)}.")
            return Imported(self.base, [], self.warnings)
        if not self._fibers.items:
            raise refusal(" ".join(["the file has no fibers.", *self.warnings]).rstrip("."))
        if self._loops:
            self.warn(f"Dropped {len(self._loops)} self-loop(s): {listing(self._loops)}.")
        network = Network.model_construct(
            name=validated(Node, {"id": 0, "name": self.name and self.name[:MAX_TEXT_LENGTH]}).name,
            nodes=self._nodes.items,
            fibers=self._fibers.items,
            demands=self._demands.items,
            **self._about,
        )
        if placeholders := universal_srlgs(network):
            self._placeholders(network, placeholders, drop_placeholder_srlgs)
        places = {"nodes": self._nodes.places, "fibers": self._fibers.places, "demands": self._demands.places}
        try:
            network, warnings = complete_network(network)
            routings = []
            for name, parts in self._routings.items():
                places["lightpaths"] = parts.places
                routings.append(
                    complete_routing(network, validated(Routing, {"name": name, "lightpaths": parts.items}))
                )
        except InvalidInputError as error:
            raise InvalidInputError(*(_placed(fault, places) for fault in error.faults)) from None
        return Imported(network, routings, self.warnings + warnings)

    def _demands_added(self, base: Network) -> Network:
        """A row replaces the demand with its id, or without one those of its ends and customer."""

        def key(demand: ServiceDemand) -> object:
            return demand.id or (demand.source, demand.target, demand.customer)

        listed = set(map(key, self._demands.items))
        kept = [demand for demand in base.demands if key(demand) not in listed]
        self.limits.check("demands", len(kept) + len(self._demands.items), "the network with the file's circuits")
        try:
            return complete_network(base.model_copy(update={"demands": kept + self._demands.items}))[0]
        except InvalidInputError as error:
            places = {"demands": ["the stored network"] * len(kept) + self._demands.places}
            raise InvalidInputError(*(_placed(fault, places) for fault in error.faults)) from None

    def _placeholders(self, network: Network, srlgs: list[str], drop: bool) -> None:
        if not drop:
            self.warn(f"To drop {listing(srlgs)} from every fiber, import with ?drop_placeholder_srlgs=true.")
            return
        dropped = set(srlgs)
        for fiber in network.fibers:
            fiber.srlgs = [srlg for srlg in fiber.srlgs if srlg not in dropped]
        self.warn(f"Dropped the SRLG {listing(srlgs)}, which every fiber was in.")


def _placed(fault: Fault, places: dict[str, list[str]]) -> Fault:
    """Trade a pointer into the network, which the user has never seen, for the place in the file."""
    _, kind, position, *_ = f"{fault.pointer}//".split("/")
    known = kind in places and position.isdigit()
    return Fault("", f"{places[kind][int(position)]}: {fault.detail}" if known else fault.detail, fault.id)
