"""Answers that a browser saves as a file."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

from fastapi import Response

_MAX_STEM_BYTES = 120


def content_disposition(name: str, extension: str) -> str:
    """Return the RFC 6266 header for a user's text as a file name: in ASCII, and in UTF-8 as RFC 8187 has it."""
    printable = "".join(letter if letter.isprintable() else " " for letter in name)
    stem = re.sub(r'[\\/:*?"<>|]', "_", " ".join(printable.split()))
    stem = stem.encode()[:_MAX_STEM_BYTES].decode(errors="ignore").strip(". ") or "export"
    unaccented = "".join(letter for letter in unicodedata.normalize("NFKD", stem) if not unicodedata.combining(letter))
    plain = re.sub(r"[^A-Za-z0-9 ._-]", "_", unaccented)
    return f"attachment; filename=\"{plain}.{extension}\"; filename*=UTF-8''{quote(stem, safe='')}.{extension}"


def documented_file(*media_types: str) -> dict[str, Any]:
    """Describe a download for OpenAPI. Generated clients read every answer as the first type."""
    return {"description": "The file.", "content": {media_type: {"schema": {}} for media_type in media_types}}


def download(
    body: bytes, media_type: str, name: str, extension: str, headers: Mapping[str, str] | None = None
) -> Response:
    safe = {"Content-Disposition": content_disposition(name, extension), "X-Content-Type-Options": "nosniff"}
    return Response(body, headers={**safe, **(headers or {})}, media_type=media_type)
