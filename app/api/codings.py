"""gzip, for bodies and for answers."""

import asyncio
import re
import zlib
from collections.abc import AsyncIterator
from functools import lru_cache

from fastapi import HTTPException
from starlette.datastructures import Headers

from app.model.faults import Fault, InvalidInputError

_GZIP = ("gzip", "x-gzip")
# The registered ones. Clients put a charset or "none" here by mistake, and those bodies have always been read.
_CODINGS = (*_GZIP, "aes128gcm", "br", "compress", "dcb", "dcz", "deflate", "exi", "pack200-gzip", "x-compress", "zstd")
_FRAMING = 16 + zlib.MAX_WBITS
_PIECE = 2**16
_ACCEPTED = re.compile(r"\s*([\w*-]+)\s*(?:;\s*q\s*=\s*([01](?:\.[0-9]*)?|\.[0-9]+)\s*)?")
_TEXT = re.compile(r"text/|[^;]*[/+](?:json|xml|javascript)(?:;|$)")


def is_packed(headers: Headers) -> bool:
    """Tell whether a request's body is in gzip, or answer 415 to any other coding."""
    listed = (coding.strip() for line in headers.getlist("content-encoding") for coding in line.lower().split(","))
    codings = [coding for coding in listed if coding in _CODINGS]
    if len(codings) > 1 or (codings and codings[0] not in _GZIP):
        detail = f"the Content-Encoding {', '.join(codings)[:60]!r} is not read; send the body as it is, or in gzip"
        raise HTTPException(415, detail, {"Accept-Encoding": "gzip"})
    return bool(codings)


async def unpacked(chunks: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    """Unpack a piece at a time, so that the reader can stop at its limit and other requests get their turn."""
    member = zlib.decompressobj(_FRAMING)
    try:
        async for data in chunks:
            while data:
                if member.eof:  # Files that were packed one by one and then joined.
                    member = zlib.decompressobj(_FRAMING)
                yield member.decompress(data, _PIECE)
                data = member.unused_data if member.eof else member.unconsumed_tail
                await asyncio.sleep(0)
    except zlib.error:
        raise InvalidInputError(Fault("", "the body is damaged, or is not gzip as Content-Encoding says")) from None
    if not member.eof:
        raise InvalidInputError(Fault("", "the body's gzip data is cut off"))


@lru_cache(maxsize=32)
def prefers_gzip(accept_encoding: str) -> bool:
    entries = filter(None, map(_ACCEPTED.fullmatch, accept_encoding.lower().split(",")))
    weights = {entry[1].removeprefix("x-"): float(entry[2] or 1) for entry in entries}
    gzip, identity = (weights.get(name, weights.get("*", 0)) for name in ("gzip", "identity"))
    return gzip > 0 and gzip >= identity


def is_compressible(media_type: str) -> bool:
    return _TEXT.match(media_type) is not None


def packed(body: bytes) -> bytes:
    """The fastest level: on results the others take several times as long to save a few percent of the original."""
    return zlib.compress(body, 1, _FRAMING)
