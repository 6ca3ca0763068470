"""Routes for load balancers, supervisors and monitoring."""

from typing import Literal

from fastapi import APIRouter, HTTPException, Request, Response

from app.api.errors import RETRY_SOON, documented
from app.api.metrics import MEDIA_TYPE
from app.api.service import CurrentService
from app.model.base import Model
from app.store.fitness import takes_jobs

router = APIRouter(tags=["Operations"])


class Health(Model):
    """The answer to a probe."""

    status: Literal["ok"]
    """Always `ok`. A failed probe gets an error."""


@router.get("/healthz")
async def check_health() -> Health:
    """Answers while the process is alive. It does not touch the database."""
    return Health(status="ok")


@router.get("/readyz", responses=documented(503))
def check_readiness(service: CurrentService) -> Health:
    """Answers 200 once solves run at full speed: the kernels are compiled and the database can store jobs."""
    if not service.dispatcher.warmer.done.is_set():
        raise HTTPException(503, "the solver kernels are being compiled", RETRY_SOON)
    if not takes_jobs(service.database):
        raise HTTPException(503, "the database is read-only", RETRY_SOON)
    return Health(status="ok")


@router.get(
    "/metrics", response_class=Response, responses={200: {"content": {"text/plain": {"schema": {"type": "string"}}}}}
)
async def get_metrics(request: Request) -> Response:
    """Requests, solves and the queue, for Prometheus. It also answers while the database is away."""
    return Response(await request.app.state.metrics.exposition(), media_type=MEDIA_TYPE)
