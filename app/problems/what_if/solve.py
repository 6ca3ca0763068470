"""Answers a what-if request, for given failures or as a sweep."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import get_args

from app.circuits.failures import Aftermath
from app.graph.budget import Budget, GaveUpError
from app.graph.layers import Layers
from app.problems.given_services.reader import Placed, ServiceReader, broken_warnings
from app.problems.given_services.together import Together
from app.problems.what_if.models import CustomerImpact, FailureEffect, Fate, ServiceAnswer, WhatIfRequest, WhatIfResult
from app.problems.what_if.scenario import Losses, Scenario
from app.problems.what_if.sweep import Sweep


def solve(request: WhatIfRequest, layers: Layers, budget: Budget) -> WhatIfResult:
    """At the time limit, return the services judged so far. Failures are listed only with their full counts."""
    kinds, services, swept = request.kinds, request.with_paths, request.failures is None
    reader = ServiceReader(layers, kinds)
    together = Together(reader, services, budget)
    sharing, further = together.sharing, reader.of_kinds(kinds)
    answers: list[ServiceAnswer] = []

    def judge_all(judge: Callable[[int, Placed], ServiceAnswer]) -> None:
        while len(answers) < len(services) and not budget.expired:
            answers.append(judge(len(answers), together.place(len(answers))))
            budget.report(0.5 * len(answers) / len(services))

    fields: dict[str, object]
    if swept:
        effects: list[FailureEffect] = []
        with suppress(GaveUpError):
            sweep = Sweep(reader, request.survive, Aftermath(sharing, (), further, budget))
            judge_all(sweep.judge)
            effects = sweep.effects(budget) if len(answers) == len(services) else []
        complete = len(answers) == len(services) and len(effects) == len(reader.of_kinds(request.survive))
        fields = {"complete": complete, "failures": effects}
    else:
        losses = Losses(reader, request)
        with suppress(GaveUpError):
            before, now = (Aftermath(sharing, failed, further, budget) for failed in ((), losses.failed))
            judge_all(Scenario(reader, request.survive, before, now).judge)
        fields = {"complete": len(answers) == len(services), "exposed": _exposed(answers), **losses.fields()}
    fields |= {"summary": _summary(answers, swept), "customers": _customers(answers, swept)}
    fields |= {"services": answers, "without_paths": request.without_paths}
    fields["warnings"] = [*broken_warnings(answers), *reader.slot_warnings(services)]
    return WhatIfResult.model_validate(fields | {"algorithm": "auto"})


def _summary(answers: Sequence[ServiceAnswer], swept: bool) -> dict[str, int]:
    if swept:
        at_risk = sum(bool(answer.fatal_risks or answer.fate) for answer in answers)
        return {"protected": len(answers) - at_risk, "at_risk": at_risk}
    fates = [answer.fate for answer in answers]
    return {fate: fates.count(fate) for fate in get_args(Fate)}


def _exposed(answers: Sequence[ServiceAnswer]) -> int:
    return sum(bool(answer.exposed) for answer in answers)


def _customers(answers: Sequence[ServiceAnswer], swept: bool) -> list[CustomerImpact]:
    owned: dict[str | None, list[ServiceAnswer]] = defaultdict(list)
    for answer in answers:
        owned[answer.customer].append(answer)
    if owned.keys() <= {None}:
        return []
    impacts = [
        CustomerImpact(
            customer=name, services=len(own), summary=_summary(own, swept), exposed=None if swept else _exposed(own)
        )
        for name, own in owned.items()
    ]
    return sorted(impacts, key=lambda c: (-c.summary["at_risk" if swept else "down"], -(c.exposed or 0)))
