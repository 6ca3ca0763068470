"""Runs one validated solve, in the API process or in the solver process, and returns what is to be recorded."""

import logging
from typing import Any

from app.graph.budget import Budget, NeedsWorkerError
from app.graph.layers import Layers
from app.model.checks import WrongAnswerError
from app.model.faults import InvalidInputError
from app.model.solving import RoutingResult, SolveRequest
from app.problems.base import Problem
from app.settings import MIB
from app.store.attempts import Outcome
from app.store.routings import NewRouting
from app.store.tables import new_id

log = logging.getLogger(__name__)

# Postgres hands bytes out as hexadecimal text, to pg_dump too, and no value may pass 1 GiB.
MAX_RESULT_MIB = 500


def solve(
    problem: Problem[Any, Any],
    request: SolveRequest,
    layers: Layers,
    budget: Budget,
    job_id: str,
    *,
    keep_routing: bool,
) -> Outcome:
    """Return the checked result, or why there is none. `NeedsWorkerError` and `InvalidInputError` pass through.

    With `keep_routing` a routing in the result gets an id, and the caller must store it when it records the result.
    """
    try:
        if keep_routing and issubclass(problem.result_type, RoutingResult):
            result = problem.answer(request, layers, budget)
            result.routing_id = new_id()
            body, new_routing = result.as_json(), NewRouting(result.routing_id, result.routing)
        else:
            body, new_routing = problem.answer_json(request, layers, budget), None
        if len(body) > MAX_RESULT_MIB * MIB:
            detail = f"the result is larger than the {MAX_RESULT_MIB} MiB that a job can hold: split the request"
            return Outcome.failure("out-of-memory", detail)
        return Outcome(result=body, new_routing=new_routing)
    except (NeedsWorkerError, InvalidInputError):
        raise
    except WrongAnswerError as error:
        log.exception("Job %s: the answer failed its check", job_id)
        return Outcome.failure("wrong-answer", f"the answer failed its independent check and is withheld: {error}")
    except MemoryError:
        return Outcome.failure("out-of-memory", "the solver ran out of memory")
    except Exception as error:
        log.exception("Job %s: the solver failed", job_id)
        return Outcome.failure("internal", f"the solver failed with {type(error).__name__}; the log has the details")
