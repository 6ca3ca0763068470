"""Reads the precondition headers of RFC 9110, section 13."""

import re
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Annotated

from fastapi import Depends, Request
from starlette.datastructures import Headers

from app.store.preconditions import ANY, Preconditions

HEADERS = frozenset({b"if-match", b"if-none-match", b"if-modified-since", b"if-unmodified-since"})

_TAG = re.compile(r'(?:W/)?"[^"]*"|[^,\s]+')
_VARIANT = re.compile(r"(?:-minimal)?(?:-gzip)?$")


def etag(tag: object) -> dict[str, str]:
    return {"ETag": f'"{tag}"'}


def _bare(tag: str) -> str:
    """Weak and unquoted tags count, even in `If-Match`: a proxy that compresses an answer weakens its tag."""
    return tag.strip().removeprefix("W/").strip('"')


def _state(tag: str) -> str:
    """Return what the tags of all representations of one state have in common."""
    return _VARIANT.sub("", tag, count=1)


def _tags(headers: Headers, name: str) -> list[str]:
    return [_bare(tag) for line in headers.getlist(name) for tag in _TAG.findall(line) or [""]]


def _date(headers: Headers, name: str) -> datetime | None:
    try:
        [text] = headers.getlist(name)
        date = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return date if date.tzinfo else date.replace(tzinfo=UTC)


def status_of_read(asked: Headers, answer: Headers) -> int | None:
    """Return 412 or 304 where a GET is to get that in the place of its answer."""
    tag, modified = _bare(answer.get("etag", "")), _date(answer, "last-modified")
    if wanted := _tags(asked, "if-match"):
        if {ANY, _state(tag)}.isdisjoint(map(_state, wanted)):
            return 412
    elif modified and (since := _date(asked, "if-unmodified-since")) and modified > since:
        return 412
    if held := _tags(asked, "if-none-match"):
        return 304 if ANY in held or tag in held else None
    return 304 if modified and (since := _date(asked, "if-modified-since")) and modified <= since else None


async def of_change(request: Request) -> Preconditions:
    """Nothing that can be changed has a `Last-Modified`, so dates are ignored."""
    match, none_match = (frozenset(map(_state, _tags(request.headers, name))) for name in ("if-match", "if-none-match"))
    return Preconditions(match or frozenset({ANY}), none_match)


Conditions = Annotated[Preconditions, Depends(of_change)]
