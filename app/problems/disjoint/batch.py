"""Runs a request's algorithm on each of its demands."""

from collections.abc import Callable, Mapping, Sequence
from itertools import chain
from typing import TypeVar

from app.graph.batches import chunks, chunks_on, in_parallel
from app.graph.budget import Budget
from app.graph.cutting_risks import cutting_risks
from app.graph.precision import TOLERANCE
from app.graph.shortest import Scratch, new_scratch
from app.paths.auto import AutoSearch
from app.paths.explain import why_infeasible
from app.paths.failover import SurvivableSet
from app.paths.first_pass import first_pass
from app.paths.remove_and_find import remove_and_find
from app.paths.rounds import first_work, later_work, run_rounds
from app.paths.rules import Outcome, Rules, Task
from app.paths.suurballe import Relaxation, relax_all
from app.problems.disjoint.alternative import survivable_alternative
from app.problems.disjoint.ilp import solve_program
from app.problems.disjoint.models import DisjointAnswer, DisjointRequest
from app.problems.disjoint.wsrlg import SrlgPenalties, wsrlg

T = TypeVar("T")

STOPPED = "The solver stopped at its time or size limit before it found paths or proved that there are none."
_HARD_CHUNK = 4


class Batch:
    """Takes demands through rounds, so that no hard one starves the easy ones of time.

    The first gives each a flow and a short search, the next ones longer searches, and the last the integer program.
    """

    def __init__(self, request: DisjointRequest, rules: Rules, budget: Budget, work: int) -> None:
        self._request, self._rules, self._budget, self._work = request, rules, budget, work
        self._algorithm = request.algorithm
        self._count = len(rules.graph.links) if request.paths == "max" else request.paths
        self._settled: Mapping[Task, Outcome] | None = None
        self._among = 0
        if self._algorithm in ("wsrlg", "wsrlg-ed"):
            self._penalties = SrlgPenalties(
                rules, request.design_points if self._algorithm == "wsrlg-ed" else 0, request.seed
            )

    def follow_first_pass(self, settled: Mapping[Task, Outcome], among: int) -> None:
        """Take the tasks to be what the compiled first pass has left of so many, and do not repeat that."""
        self._settled, self._among = settled, among

    def answers(self, tasks: Sequence[Task]) -> list[DisjointAnswer]:
        """Answer tasks that are sorted by target, in order."""
        budget, self._first_work = self._budget, first_work(self._among or len(tasks))
        first_share = {"auto": 0.8, "ilp": 0.0}.get(self._algorithm, 1.0)
        nodes = len(self._rules.graph.nodes)
        pieces, done = (chunks(tasks, _HARD_CHUNK), 0.5) if self._among else (chunks_on(nodes, tasks), 0.0)
        states = list(chain.from_iterable(in_parallel(self._first_pass, pieces, budget, (done, first_share))))

        def advance(step: Callable[[Task, Outcome, T], Outcome], i: int, allowance: T) -> bool:
            states[i] = self._with_answer(tasks[i], step(tasks[i], states[i][0], allowance))
            return states[i][0].settled

        if self._algorithm in ("auto", "ilp"):
            works = later_work(self._rules, self._count, self._first_work, self._work)
            run_rounds(
                [i for i, (outcome, _) in enumerate(states) if not outcome.settled],
                works if self._algorithm == "auto" else [],
                lambda i, work: advance(self._search, i, work),
                lambda i, share: advance(self._program, i, share),
                budget,
                first_share,
            )
        return [answer for _, answer in states]

    def warnings(self, answers: Sequence[DisjointAnswer]) -> list[str]:
        return []

    def _first_pass(self, tasks: Sequence[Task]) -> list[tuple[Outcome, DisjointAnswer]]:
        return [self._with_answer(*done) for done in zip(tasks, self._first_outcomes(tasks), strict=True)]

    def _first_outcomes(self, tasks: Sequence[Task]) -> list[Outcome]:
        """The tasks have the same rules."""
        rules = tasks[0].rules
        outcomes: list[Outcome | None] = [None] * len(tasks)
        if self._settled is not None:
            outcomes = list(map(self._settled.get, tasks))
        elif self._algorithm == "auto" and self._request.paths != "max":
            outcomes = first_pass(rules, tasks, self._count, min(self._work, self._first_work), self._budget)
        if rest := [i for i, outcome in enumerate(outcomes) if not outcome or (rules.relax and not outcome.paths)]:
            scratch = new_scratch(rules.graph.arcs)
            for i, flow in zip(rest, relax_all([tasks[i] for i in rest], self._count, self._budget), strict=True):
                outcomes[i] = self._from_flow(tasks[i], flow, scratch)
        return list(filter(None, outcomes))

    def _from_flow(self, task: Task, flow: Relaxation | None, scratch: Scratch) -> Outcome:
        if flow is None:
            return Outcome(self._count, self._algorithm)
        if self._algorithm == "auto":
            return AutoSearch(task, scratch, self._budget, min(self._work, 2 * self._first_work)).solve(
                flow, self._request.paths
            )
        if self._algorithm == "ilp":
            return Outcome(max(1, len(flow.paths)) if self._request.paths == "max" else self._count, "ilp")
        return self._heuristic(task, flow, scratch)

    def _search(self, task: Task, outcome: Outcome, work: int) -> Outcome:
        scratch = new_scratch(self._rules.graph.arcs)
        if flow := relax_all([task], self._count, self._budget)[0]:
            further = AutoSearch(task, scratch, self._budget, work).solve(flow, self._request.paths, outcome)
            if further.settled or task.rank(further.paths) <= task.rank(outcome.paths):
                return further
        return outcome

    def _program(self, task: Task, outcome: Outcome, budget: Budget) -> Outcome:
        return solve_program(task, outcome, budget, as_many_as_exist=self._request.paths == "max")

    def _heuristic(self, task: Task, flow: Relaxation, scratch: Scratch) -> Outcome:
        """Run a heuristic, and claim no more for its paths than the flow proves."""
        rules, request = task.rules, self._request
        count = len(flow.paths) if request.paths == "max" else request.paths
        outcome = Outcome(count, self._algorithm)
        if not flow.paths or len(flow.paths) < count:
            outcome.settled = not flow.paths or not rules.relax
            return outcome
        if self._algorithm == "suurballe":
            paths = flow.paths if task.allows(flow.paths) else []
        elif self._algorithm == "remove-and-find":
            paths = remove_and_find(task, count, scratch)
        else:
            paths = wsrlg(request, task, count, self._penalties, scratch, self._budget)
        shared = task.shared(paths)
        if len(paths) < count or shared:
            unavoidable = set(cutting_risks(rules.graph, rules.blocked, task.ends, task.shared(flow.paths), scratch))
            if request.paths == "max":
                outcome.paths = [] if shared else paths
                return outcome
            if not rules.relax or shared != unavoidable or len(paths) < count:
                outcome.settled = bool(unavoidable) and not rules.relax
                return outcome
        outcome.paths = paths
        if not shared:
            outcome.bound = rules.floor(count, flow.total, flow.shortest)
            value, total = rules.score(paths)
            others_least = request.objective != "min-min" or total <= flow.total * (1 + TOLERANCE)
            outcome.settled = value <= outcome.bound * (1 + TOLERANCE) and others_least
        return outcome

    def _with_answer(self, task: Task, outcome: Outcome) -> tuple[Outcome, DisjointAnswer]:
        rules, graph = self._rules, self._rules.graph
        (status, value, bound), reason, alternative, blocking = outcome.verdict(rules), None, None, list[int]()
        if status == "infeasible":
            scratch = new_scratch(graph.arcs)
            reason, blocking = self._why_infeasible(task, outcome, scratch)
            if not blocking and (alternative := self._alternative(task, scratch)):
                reason += f" But the {len(alternative.paths)} paths in `alternative` survive every single failure."
        elif status == "unknown":
            reason = self._why_unknown()
        return outcome, DisjointAnswer(
            id=None,
            source=graph.nodes[task.ends[0]],
            target=graph.nodes[task.ends[1]],
            status=status,
            objective_value=value,
            bound=bound,
            paths=[graph.path(task.ends[0], path) for path in sorted(outcome.paths, key=rules.weight_of)],
            reason=reason,
            blocking_risks=[graph.risk(risk) for risk in blocking],
            shared_risks=[graph.risk(risk) for risk in sorted(task.shared(outcome.paths) if rules.relax else ())],
            alternative=alternative,
            method=outcome.method,
        )

    def _why_infeasible(self, task: Task, outcome: Outcome, scratch: Scratch) -> tuple[str, list[int]]:
        return why_infeasible(task, outcome, scratch)

    def _alternative(self, task: Task, scratch: Scratch) -> SurvivableSet | None:
        return survivable_alternative(task, scratch, self._budget)

    def _why_unknown(self) -> str:
        if self._algorithm in ("auto", "ilp") or self._budget.expired:
            return STOPPED
        return f"{self._algorithm} found no paths that keep to the request. Some may exist: auto is exact."
