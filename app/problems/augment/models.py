"""The request of augment."""

from typing import Annotated

from pydantic import Field

from app.crosslayer.improving.models import ImproveRequest
from app.model.base import NotBoolean


class AugmentRequest(ImproveRequest):
    """Add lightpaths so that more risks must fail to split the routers, and in fewer ways."""

    count: Annotated[int, Field(ge=0, le=1000), NotBoolean] = 1
    """How many lightpaths to add at most."""
