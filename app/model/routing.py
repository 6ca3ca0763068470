"""The logical layer: lightpaths over fibers."""

from pydantic import Field

from app.model.base import Id, Model, Text


class Lightpath(Model):
    """A link between two routers, carried by fibers. It works in both directions."""

    id: Id
    """Its name, unique within the routing."""
    source: Id
    """The id of the site with the router at one end."""
    target: Id
    """The id of the site with the router at the other end."""
    fibers: list[Id] | None = None
    """The fibers in order from source to target. By default the shortest route."""

    @property
    def route(self) -> list[str]:
        """The fibers of a lightpath whose routing has been completed."""
        if self.fibers is None:
            raise ValueError(f"lightpath {self.id!r} has no route yet")
        return self.fibers


class Routing(Model):
    """A logical layer over a network. The lightpaths' ends are the routers."""

    name: Text | None = None
    """What people call it."""
    lightpaths: list[Lightpath] = Field(min_length=1)
    """The links between the routers."""

    @property
    def routers(self) -> list[str]:
        """The lightpaths' ends, in order of first mention."""
        return list(dict.fromkeys(end for link in self.lightpaths for end in (link.source, link.target)))
