"""Answers a request as JSON. Easy demands go from arrays to text without a model, and the rest through `Batch`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import isqrt

import numpy as np
import orjson

from app.graph.arrays import split_at_stops
from app.graph.batches import chunks_on, in_parallel
from app.graph.budget import Budget
from app.graph.layers import Layers
from app.graph.shortest import new_scratch
from app.model.paths import Status
from app.paths.auto import SEARCH_WORK
from app.paths.first_pass import METHODS, OPEN, settle
from app.paths.reasons import overfilled_fibers, why_cut_off
from app.paths.requests import asked_ends
from app.paths.rounds import first_work
from app.paths.rules import Outcome, Task
from app.problems.base import Written, kept_json
from app.problems.disjoint.batch import STOPPED
from app.problems.disjoint.json_writer import NO_ID, optimal_answers
from app.problems.disjoint.models import DisjointAnswer, DisjointRequest, DisjointResult
from app.problems.disjoint.solve import batch_of, rules_of

# The time that is kept back to check, store and send any answer, each byte of paths, and an answer that is a model.
_DEMAND_S, _BYTE_S = 15e-6, 20e-9
_MODEL_S, _MODEL_HOP_S = 60e-6, 3e-6
_NO_VIA: tuple[int, ...] = ()


class _Writer:
    """Answers each distinct demand once. A demand's key is (its `via`'s number × nodes + target) × nodes + source."""

    def __init__(self, request: DisjointRequest, layers: Layers, budget: Budget) -> None:
        self._request, self._layers, self._budget = request, layers, budget
        self._rules = rules_of(request, layers)
        number, self._nodes = self._rules.graph.node_number, len(self._rules.graph.nodes)
        self._ids, sources, targets = asked_ends(request, request.demands, layers)
        nodes, vias = self._nodes, {_NO_VIA: 0}
        self._keys = [number[target] * nodes + number[source] for source, target in zip(sources, targets, strict=True)]
        for i, via in [(i, demand.via) for i, demand in enumerate(request.demands or ()) if demand.via]:
            self._keys[i] += vias.setdefault(tuple(map(number.__getitem__, via)), len(vias)) * nodes**2
        self._vias = list(vias)
        self._texts: dict[int, bytes] = {}
        self._statuses: dict[int, Status] = {}  # Without those that the first pass found optimal.
        self._settled: dict[Task, Outcome] | None = None

    def written(self) -> Written[DisjointResult]:
        request, budget, texts = self._request, self._budget, self._texts
        rest = distinct = sorted(set(self._keys))
        budget.reserve(len(self._keys) * _DEMAND_S)
        if request.has_first_pass:
            count, work, self._settled = int(request.paths), first_work(len(distinct)), {}
            direct = distinct if len(self._vias) == 1 else [key for key in distinct if key < self._nodes**2]
            pieces = chunks_on(self._nodes, direct)
            left = in_parallel(lambda keys: self._first_pass(keys, count, work), pieces, budget, (0.0, 0.5))
            rest = [key for keys in left for key in keys] + distinct[len(direct) :]
        warnings = self._answer_rest(rest, len(distinct)) if rest else []
        answers = [
            texts[key] if id is None else b'{"id":' + orjson.dumps(id) + texts[key][len(NO_ID) :]
            for id, key in zip(self._ids, self._keys, strict=True)
        ]
        summary: dict[Status, int] = {"optimal": len(answers)}
        if self._statuses:
            summary = Counter([self._statuses.get(key, "optimal") for key in self._keys])
        result = DisjointResult(
            algorithm=request.algorithm,
            metric=self._rules.metric,
            objective=request.objective,
            summary=summary,
            demands=[],
            warnings=overfilled_fibers(self._layers, _fibers(answers)) + warnings,
        )
        return Written(result, answers)

    def _task(self, key: int) -> Task:
        rest, source = divmod(key, self._nodes)
        via, target = divmod(rest, self._nodes)
        return Task(self._rules, (source, target), self._vias[via])

    def _first_pass(self, keys: Sequence[int], count: int, work: int) -> list[int]:
        """Write the answers that are optimal or plainly infeasible, and return the other demands."""
        rules, graph, nodes = self._rules, self._rules.graph, self._nodes
        if self._budget.expired:
            for key in keys:
                self._without_paths(key, "unknown", STOPPED, (), "auto")
            return []
        ends = np.array([[key % nodes for key in keys], [key // nodes for key in keys]])
        flows, found = settle(rules, ends, count, work, self._budget)
        texts = optimal_answers(rules, count, ends, found)
        self._texts.update(zip(keys, texts, strict=True))
        self._budget.reserve(sum(map(len, texts)) * _BYTE_S)
        if all(texts):
            return []
        scratch = new_scratch(graph.arcs)
        for i in [i for i, text in enumerate(texts) if not text and found.verdict[i] != OPEN]:
            task, method = self._task(keys[i]), METHODS[found.verdict[i]]
            paths = split_at_stops(found.links[found.first[i] : found.first[i + 1]].tolist())
            if not paths and count > 1 and not rules.relax:
                flow = split_at_stops(flows.links[flows.first[i] : flows.first[i + 1]].tolist())
                reason, cutting = why_cut_off(graph, rules.blocked, task.ends, scratch, flow)
                if reason:
                    self._without_paths(keys[i], "infeasible", reason, cutting, method)
                    continue
            assert self._settled is not None
            self._settled[task] = Outcome(count, method, paths, settled=True)
        return [key for key in keys if not self._texts[key]]

    def _without_paths(self, key: int, status: Status, reason: str, blocking: Sequence[int], method: str) -> None:
        graph = self._rules.graph
        self._statuses[key] = status
        self._texts[key] = kept_json(
            {
                "id": None,
                "source": graph.nodes[key % self._nodes],
                "target": graph.nodes[key // self._nodes],
                "status": status,
                "objective_value": None,
                "bound": None,
                "paths": [],
                "reason": reason,
                "blocking_risks": [{"kind": risk.kind, "id": risk.id} for risk in map(graph.risk, blocking)],
                "shared_risks": [],
                "alternative": None,
                "method": method,
            }
        )

    def _answer_rest(self, keys: list[int], among: int) -> list[str]:
        """Write what `Batch` answers, and return its warnings."""
        keys.sort(key=lambda key: (key % self._nodes**2, self._vias[key // self._nodes**2]))
        self._budget.reserve(len(keys) * (_MODEL_S + isqrt(self._nodes) * _MODEL_HOP_S), most=0.8)
        batch = batch_of(self._request, self._rules, self._budget, SEARCH_WORK)
        if self._settled is not None:
            batch.follow_first_pass(self._settled, among)
        models = dict(zip(keys, batch.answers(list(map(self._task, keys))), strict=True))
        for key, model in models.items():
            self._texts[key], self._statuses[key] = DisjointAnswer.__pydantic_serializer__.to_json(model), model.status
        return batch.warnings([models[key] for key in self._keys if key in models])


def _fibers(answers: Sequence[bytes]) -> Iterator[str]:
    for answer in answers:
        for path in orjson.loads(answer)["paths"]:
            yield from path["fibers"]


def write(request: DisjointRequest, layers: Layers, budget: Budget) -> Written[DisjointResult]:
    """Return what `solve` does, with the answers as JSON."""
    return _Writer(request, layers, budget).written()
