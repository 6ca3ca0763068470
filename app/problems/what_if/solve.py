"""Answers a what-if request, for given failures or as a sweep."""

from collections.abc import Callable
from typing import get_args

from app.graph.budget import Budget
from app.graph.layers import Layers
from app.problems.what_if.models import Fate, ServiceAnswer, WhatIfRequest, WhatIfResult
from app.problems.what_if.scenario import Scenario
from app.problems.what_if.services import Placed, ServiceReader
from app.problems.what_if.sweep import Sweep


def solve(request: WhatIfRequest, layers: Layers, budget: Budget) -> WhatIfResult:
    """At the time limit, return the services judged so far. Failures are listed only with their full counts."""
    reader = ServiceReader(layers, request.kinds)
    services = [service for service in request.services or () if service.paths]

    def judged(judge: Callable[[Placed], ServiceAnswer]) -> list[ServiceAnswer]:
        answers: list[ServiceAnswer] = []
        while len(answers) < len(services) and not budget.expired:
            answers.append(judge(reader.place(services[len(answers)])))
            budget.report(0.5 * len(answers) / len(services))
        return answers

    fields: dict[str, object]
    if request.failures is None:
        sweep = Sweep(reader.top, request.kinds)
        answers = judged(sweep.judge)
        effects = sweep.effects(budget) if len(answers) == len(services) else []
        at_risk = sum(bool(answer.fatal_risks) for answer in answers)
        fields = {
            "complete": len(answers) == len(services) and len(effects) == len(sweep.risks),
            "summary": {"protected": len(answers) - at_risk, "at_risk": at_risk},
            "failures": effects,
        }
    else:
        scenario = Scenario(reader, request.failures)
        answers = judged(scenario.judge)
        fates = [answer.fate for answer in answers]
        summary = {fate: fates.count(fate) for fate in get_args(Fate)}
        fields = {"complete": len(answers) == len(services), "summary": summary, **scenario.losses()}
    without = [service.id for service in request.services or () if not service.paths]
    return WhatIfResult.model_validate(fields | {"algorithm": "auto", "services": answers, "without_paths": without})
