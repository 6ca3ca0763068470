"""The request and result of find-risks."""

from typing import Annotated, Any, Literal

from pydantic import Field

from app.model.base import Model, NotBoolean
from app.model.network import Position
from app.model.solving import Result, SolveRequest

Method = Literal["corridor", "disk"]


class FindRisksRequest(SolveRequest):
    """Find the shared risks that geography suggests."""

    method: Method = "corridor"
    """`corridor`: fibers that run side by side. `disk`: fibers that one disaster of a given radius can cut."""
    within_m: Annotated[float, Field(ge=0.1, le=10**7), NotBoolean] = 100
    """For `corridor`: how close two fibers are, in metres, where they count as running together."""
    min_km: Annotated[float, Field(gt=0, le=10**6), NotBoolean] = 1
    """For `corridor`: for how many km they must do so, in all."""
    radius_km: Annotated[float, Field(ge=1e-4, le=20_000), NotBoolean] | None = None
    """For `disk`, which needs it: the radius in km within which one event cuts every fiber."""
    algorithm: Literal["auto"] = "auto"
    """There is only one."""


class FoundSrlg(Model):
    """Fibers that one event can cut."""

    id: str
    """A new id, or that of an SRLG which has just these fibers already."""
    name: str
    """Says in words what and where it is."""
    fibers: list[str]
    """In the network's order."""
    position: Position
    """`[lon, lat]`: the middle of the corridor's longest stretch, or the centre of a disk that touches them all."""
    near: str
    """The nearest site at which one of the fibers ends."""
    shared_km: float | None
    """Of a corridor: for how many km all its fibers run together."""
    covers: list[str]
    """Of a disk: the sites under it."""
    listed_in: str | None
    """An SRLG of the network that has all these fibers already, so that this one changes no answer on diversity."""


class SharedStretch(Model):
    """Two fibers that run together."""

    fibers: list[str]
    """The two."""
    shared_km: float
    """How many km of each lie within `within_m` of the other: the less of the two."""


class FindRisksResult(Result):
    """Suspected SRLGs, and the patch that adds them."""

    method: Method
    """As asked."""
    srlgs: list[FoundSrlg]
    """The longest corridors, or the disks with the most fibers, first."""
    pairs: list[SharedStretch]
    """For `corridor`: every two fibers that run together, the longest first. Each pair is in some SRLG."""
    patch: dict[str, Any]
    """The body for `PATCH /v1/networks/{id}`. It keeps the SRLGs that the fibers had on this revision."""
    complete: bool
    """False if a limit ended the search: what is listed is true, but there may be more, and larger groups."""
    warnings: list[str]
    """What was assumed or left out."""
