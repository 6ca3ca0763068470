"""Turns a file's bytes into text."""

import codecs
import json
import re

import charset_normalizer

from app.formats.draft import refusal

_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,200}encoding=["']([\w.-]+)["']""")
_SIGNATURES = {b"\x1f\x8b": "gzip archive", b"%PDF": "PDF", b"\x89PNG": "picture", b"\xff\xd8\xff": "picture"}


def decode(data: bytes, encoding: str | None) -> tuple[str, str | None]:
    """Return the text, and a warning if its encoding was guessed."""
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise refusal(f"the file is a {kind}, not a network file")
    marked = json.detect_encoding(data)
    declared = match[1].decode() if (match := _DECLARED.match(data)) else None
    if encoding or marked != "utf-8":
        return _decode_as(data, encoding or marked), None
    try:
        return data.decode(), None
    except UnicodeDecodeError:
        if declared and not declared.lower().startswith("utf"):
            return _decode_as(data, declared), None
    guess = charset_normalizer.from_bytes(data).best()
    if guess is None:
        raise refusal("the file is neither text nor a workbook. If it is text, name its encoding with ?encoding=")
    return str(guess), f"The file is not Unicode and was read as {guess.encoding}. If names look wrong, use ?encoding=."


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return codecs.decode(data, encoding)
    except LookupError:
        raise refusal(f"the encoding {encoding!r} is unknown") from None
    except UnicodeDecodeError as error:
        raise refusal(f"the file is not valid {encoding} at byte {error.start}") from None
