"""The request of reroute."""

from typing import Literal

from pydantic import Field

from app.crosslayer.improving.models import ImproveRequest
from app.model.base import Count, Id


class RerouteRequest(ImproveRequest):
    """Move lightpaths so that more risks must fail to split the routers, and in fewer ways."""

    max_moves: Count | None = None
    """How many lightpaths may move."""
    pinned: list[Id] = Field(default_factory=list)
    """Lightpaths that must stay."""
    regime: Literal["low", "high"] = "low"
    """`high` is for disasters in which most fibers fail: it minimises the fibers that must survive, by `ilp`."""
