"""All that the service knows of a problem."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import orjson

from app.circuits.circuit import PlannedChange
from app.circuits.snapshot import Snapshot
from app.graph.budget import Budget
from app.graph.layers import Layers
from app.model.limits import RequestSize
from app.model.paths import RoutedDemand
from app.model.solving import Result, SolveRequest
from app.model.view import View, ViewChoice
from app.problems.view_draft import ViewDraft

RequestT = TypeVar("RequestT", bound=SolveRequest)
ResultT = TypeVar("ResultT", bound=Result)


class EarlierJob(NamedTuple):
    """A job that has succeeded, as a request that builds on it sees it."""

    problem: str
    request: SolveRequest
    layers: Layers
    routed: Sequence[RoutedDemand] | None
    full_id: Callable[[str], str]
    """Spells a network's id as `request` has it: a catalog network goes by several."""
    planned: Sequence[PlannedChange] | None = None
    """Of a plan: its circuits, with their customers, protection and slots."""


class Written(NamedTuple, Generic[ResultT]):
    """A result whose `demands` are empty, and the JSON of each answer that belongs there."""

    result: ResultT
    answers: list[bytes]


def kept_json(value: object) -> bytes:
    """Return JSON of which many pieces can be held at once: orjson's own come with 4 KB of spare room each."""
    return bytes(memoryview(orjson.dumps(value)))


class Writing(NamedTuple, Generic[RequestT, ResultT]):
    """A way to the JSON of a batch that is quicker than through its models. It gives what `solve` and `check` do."""

    solve: Callable[[RequestT, Layers, Budget], Written[ResultT]]
    check: Callable[[RequestT, Layers, Written[ResultT], Budget], None]


@dataclass(frozen=True, kw_only=True)
class Problem(Generic[RequestT, ResultT]):
    """One operation under `/v1/solve`.

    The functions take the network and routing from `Layers`, never from the request's own fields.
    """

    name: str
    title: str
    """What people call its result."""
    summary: str
    description: str
    request_type: type[RequestT]
    result_type: type[ResultT]
    examples: Mapping[str, Mapping[str, Any]]
    """Request bodies by title. Each has its network inline and succeeds on an empty service."""
    spell_out: Callable[[RequestT, Callable[[str], EarlierJob]], RequestT] | None = None
    """For a request that may name a stored job: returns one that stands without it, given a way to read jobs."""
    with_circuits: Callable[[RequestT, Callable[[], Snapshot | None]], RequestT] | None = None
    """For a problem that works on a stored network's circuits: returns the request with those that it is to see, given
    a way to read them, which gives None for a network that is not stored. The job stores the request without them, and
    cites the network's log instead."""
    size: Callable[[RequestT, Layers], RequestSize] = lambda request, layers: RequestSize()
    validate: Callable[[RequestT, Layers], object]
    """Raises `InvalidInputError`. It runs before anything is stored or queued."""
    is_program: Callable[[RequestT], bool] = lambda request: False
    """Whether the request asks for HiGHS, and so goes straight to the queue."""
    solve: Callable[[RequestT, Layers, Budget], ResultT]
    """May raise `NeedsWorkerError` where the budget allows no programs."""
    check: Callable[[RequestT, Layers, ResultT], None]
    """Raises `WrongAnswerError`. It shares no code with `solve`."""
    writing: Writing[RequestT, ResultT] | None = None
    view: Callable[[RequestT, ResultT, ViewDraft], None]
    """Says what to show of a result, also of one that an earlier release stored."""
    routed: Callable[[RequestT, ResultT], Sequence[RoutedDemand]] | None = None
    """For a result that has paths: its demands, which the exports and later requests take."""
    planned: Callable[[RequestT, ResultT], Sequence[PlannedChange]] | None = None
    """For a result that is a plan: what storing it does to the network's circuits."""
    warm: Callable[[], object]
    """Compiles, or loads from the cache, every kernel that `solve` may call, but for those of the problems that the
    registry has it build on. It runs no program."""
    warm_ahead: Callable[[], object] = lambda: None
    """Does a late part of `warm`, while another process is at its beginning."""

    def stored_routings(self, request: RequestT) -> list[str]:
        return [given.id for given in request.routings() if given.id is not None]

    def is_large(self, request: RequestT, layers: Layers) -> bool:
        """Whether the solve belongs in a worker from the start."""
        return self.size(request, layers).is_large(len(layers.network.nodes), layers.items)

    def answer(self, request: RequestT, layers: Layers, budget: Budget) -> ResultT:
        """Solve a validated request and check the result. No answer leaves but by this way or `answer_json`."""
        result = self.solve(request, layers, budget)
        budget.search_ended()
        self.check(request, layers, result)
        result.elapsed_ms = round(budget.elapsed_s * 1000, 3)
        return result

    def answer_json(self, request: RequestT, layers: Layers, budget: Budget) -> bytes:
        """Return the JSON of `answer`, by the quickest way."""
        if self.writing is None:
            return self.answer(request, layers, budget).as_json()
        result, answers = written = self.writing.solve(request, layers, budget)
        budget.search_ended()
        self.writing.check(request, layers, written, budget)
        result.elapsed_ms = round(budget.elapsed_s * 1000, 3)
        before, opening, after = result.as_json().partition(b'"demands":[')
        parts = answers or [b""]  # One join, since a large text is slow to copy.
        parts[0] = before + opening + parts[0]
        parts[-1] += after
        return b",".join(parts)

    def show(self, request: RequestT, layers: Layers, result: ResultT, choice: ViewChoice) -> View:
        """Return the view of a result. Raises `UnknownDemandError` if it lacks the chosen demand."""
        draft = ViewDraft(self.name, self.title, layers, choice)
        self.view(request, result, draft)
        return draft.finish()
