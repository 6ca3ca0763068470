"""Parameters and responses that several groups of routes share."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Generic, TypeVar

import orjson
from fastapi import Depends, Path, Query, Request, Response
from pydantic import BaseModel, Field
from starlette.convertors import PathConvertor, register_url_convertor

from app.model.base import Id, Model
from app.model.history import Noted
from app.store.tables import EXAMPLE

T = TypeVar("T")


class _NetworkIdConvertor(PathConvertor):
    """A catalog id may have slashes in it, so routes with more after the id must be added first."""

    regex = "catalog:.+|[^/]+"


register_url_convertor("network", _NetworkIdConvertor())


def path_id(description: str, *examples: str) -> Any:
    return Path(description=description, openapi_examples={id: {"value": id} for id in examples})


NetworkId = Annotated[Id, path_id("A stored network.", EXAMPLE)]


class Paging(Model):
    limit: int = Field(default=100, ge=1, le=1000)
    """The most items to return."""
    offset: int = Field(default=0, ge=0, le=10**9)
    """How many items to skip."""


class Revision(Model):
    revision: int | None = Field(default=None, ge=1, le=10**9)
    """The network's revision. By default the newest."""


class Cascade(Model):
    cascade: bool = False
    """Also delete what refers to it. A running job stops."""


async def _key_name(request: Request) -> str | None:
    name: str | None = request.scope.get("key_name")
    return name


KeyName = Annotated[str | None, Depends(_key_name)]
NoteQuery = Annotated[Noted, Query()]
PagingQuery = Annotated[Paging, Query()]
RevisionQuery = Annotated[Revision, Query()]
CascadeQuery = Annotated[Cascade, Query()]


class Page(Model, Generic[T]):
    """A stretch of a list."""

    items: list[T]
    """The items on this page."""
    total: int
    """The length of the whole list."""
    limit: int
    """The most items that were asked for."""
    offset: int
    """How many items come before this page."""

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        cls.__doc__ = cls.__doc__ or Page.__doc__

    @classmethod
    def model_parametrized_name(cls, params: tuple[Any, ...]) -> str:
        return str(params[0].__name__).removesuffix("Summary") + "Page"


def page_of(items: Sequence[Any], total: int, paging: Paging) -> dict[str, Any]:
    return {"items": items, "total": total, "limit": paging.limit, "offset": paging.offset}


def verbatim(document: bytes | None) -> orjson.Fragment | None:
    """Wrap stored JSON, so that it goes into a response without being parsed."""
    return None if document is None else orjson.Fragment(document)


def json_response(body: bytes, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    return Response(body, status, headers, "application/json")


def merged(head: BaseModel, fields: set[str], document: bytes) -> bytes:
    """Put some of a model's fields at the front of a stored JSON object, without parsing that."""
    return head.model_dump_json(include=fields).encode()[:-1] + b"," + document[1:]
