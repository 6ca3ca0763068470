"""Turns a file's bytes into text.

A byte-order mark decides, then `?encoding=`, then valid UTF-8, then an XML declaration. Otherwise the encoding is
guessed among UTF-16, UTF-32 and the usual European and East Asian code pages, and a warning shows a name as it was
read.
"""

import codecs
import re

from app.formats.draft import refusal
from app.formats.text import code_pages

_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,200}encoding=["']([\w.-]+)["']""")
_SIGNATURES = {
    b"\x1f\x8b": "gzip archive",
    b"\xfd7zXZ": "xz archive",
    b"7z\xbc\xaf": "7z archive",
    b"Rar!\x1a": "rar archive",
    b"%PDF": "PDF",
    b"\x89PNG": "picture",
    b"\xff\xd8\xff": "picture",
}
# UTF-32's little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# Python's codecs also unpack archives and undo escapes. These are the families of character sets among them.
_CHARACTER_SETS = re.compile(r"utf-(8|16|32)|ascii|cp\d|iso\d|mac-|koi8|shift_jis|euc_|gb|big5|johab|tis-")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_NO_TEXT = "the file is neither text nor a workbook. If it is text, name its encoding with ?encoding="
_SAMPLE = 65536


def decode(data: bytes, encoding: str | None) -> tuple[str, str | None]:
    """Return the text, and a warning if its encoding was guessed or is not the one asked for."""
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise refusal(f"the file is a {kind}, not a network file")
    text, warning = _decoded(data, None if encoding is None else _character_set(encoding))
    text = text.removesuffix("\x1a")  # DOS programs end a file so.
    if len(_CONTROL.findall(text, 0, _SAMPLE)) > 2 + min(len(text), _SAMPLE) // 50:
        raise refusal(_NO_TEXT)
    if (nul := text.find("\0")) >= 0:
        line = text.count("\n", 0, nul) + 1
        raise refusal(f"the file has a NUL character in line {line}: it is damaged, or needs another ?encoding=")
    return text, warning


def _decoded(data: bytes, named: str | None) -> tuple[str, str | None]:
    for mark, marked in _MARKS.items():
        if data.startswith(mark):
            agrees = named is None or marked.startswith(named.removesuffix("-sig"))
            warning = None if agrees else f"The file is marked as {marked}, and was read so rather than as {named}."
            return _decode_as(data, marked).removeprefix("\ufeff"), warning
    wide = _wide_encoding(data)
    if named:
        return _decode_as(data, wide if wide and wide.startswith(named) else named), None
    if wide:
        return _guessed(data, wide)
    try:
        return data.decode(), None
    except UnicodeDecodeError:
        pass
    if (declared := _DECLARED.match(data)) and not declared[1].lower().startswith(b"utf"):
        return _decode_as(data, _character_set(declared[1].decode())), None
    if b"\0" in data:
        raise refusal(_NO_TEXT)
    if _is_mostly_utf8(data):
        return _decode_as(data, "utf-8"), None
    if (guess := code_pages.guess(data)) is None:
        raise refusal(_NO_TEXT)
    return _guessed(data, guess)


def _character_set(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        name = ""
    if not _CHARACTER_SETS.match(name):
        raise refusal(f"the encoding {encoding!r} is unknown. Name one such as utf-8, cp1252, cp1250 or shift_jis")
    return name


def _wide_encoding(data: bytes) -> str | None:
    """Tell UTF-16 and UTF-32 without a mark by the zero bytes of the separators and digits."""
    head = data[:_SAMPLE]
    if b"\0" not in head:
        return None
    counts = {
        name: len(re.findall(r"[\t\n\r -~]", head.decode(name, "replace"))) * width
        for name, width in (("utf-16-le", 2), ("utf-16-be", 2), ("utf-32-le", 4), ("utf-32-be", 4))
    }
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] * 5 > len(head) else None


def _is_mostly_utf8(data: bytes) -> bool:
    """Tell damaged UTF-8, which any code page would garble throughout."""
    text = data.decode(errors="replace")
    bad = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - bad >= 2 * bad


def _guessed(data: bytes, encoding: str) -> tuple[str, str]:
    text = _decode_as(data, encoding)
    shown = ""
    if first := re.search(r"[^\0-\x7f]", text):
        before = re.split(r"\W", text[max(0, first.start() - 20) : first.start()])[-1]
        after = re.split(r"""[\0- ,;|"'<>]""", text[first.start() : first.start() + 20])[0]
        shown = f", which gives {before + after!r}"
    return text, f"The file's encoding was guessed as {encoding}{shown}. If that is wrong, name it with ?encoding=."


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise refusal(
            f"the file is not valid {encoding} at line {line}, byte {error.start}: it is damaged or cut off, or "
            "needs another ?encoding="
        ) from None
