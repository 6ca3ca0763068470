"""Parses XML that nobody vouches for, in time that grows in step with its size.

XML that declares entities, nests too deep, or has a tag of more than 4 MiB is refused.
"""

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from app.formats.draft import refusal
from app.model.limits import CONTAINER_VALUES, DEFAULT_LIMITS, Limits

_CHUNK = 1 << 20
# Expat scans an unfinished tag or comment again with each chunk, which would take quadratic time.
_MAX_TOKEN = 4 * _CHUNK
# No attribute in a file can have this name.
_LINE = "#line"
_OWN_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)[^\s&#;<>]{1,60};")


def parse(text: str, limits: Limits = DEFAULT_LIMITS) -> Element:
    """Return the root element, with prefixes taken off the tags. The encoding that the text declares is ignored."""
    body = text.lstrip()
    blank_lines = text.count("\n", 0, len(text) - len(body))
    # A gross excess shows without parsing.
    limits.check("values", body.count("<"), "the XML")
    # Namespaces stay unresolved: a long one would be copied into every name.
    parser, tree, depth, values = expat.ParserCreate("utf-8"), TreeBuilder(), 0, 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, values
        depth += 1
        values += CONTAINER_VALUES + len(attributes)
        limits.check("values", values, "the XML")
        attributes[_LINE] = line = str(parser.CurrentLineNumber + blank_lines)
        limits.check_nesting(depth, "the XML", f" at line {line}")
        tree.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        tree.end(tag.rpartition(":")[2])

    def doctype(name: str, system_id: str | None, public_id: str | None, has_declarations: bool) -> None:
        # Where a DTD is named, expat skips an unknown entity without a word.
        if has_declarations or _OWN_ENTITY.search(body):
            raise refusal("the XML has entities or other DOCTYPE declarations of its own, which are not read")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = tree.data, doctype
    data, at_end = body.encode(errors="surrogatepass"), False
    try:
        for offset in range(0, len(data), _CHUNK):
            if offset - parser.CurrentByteIndex > _MAX_TOKEN:
                line = parser.CurrentLineNumber + blank_lines
                raise refusal(f"the XML has a tag or comment of more than {_MAX_TOKEN >> 20} MiB at line {line}")
            parser.Parse(data[offset : offset + _CHUNK], False)
        at_end = True
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        where = f"line {error.lineno + blank_lines}, column {error.offset + 1}"
        state = "cut off" if at_end else "damaged"
        raise refusal(f"the XML is {state} at {where}: {expat.ErrorString(error.code)}") from None
    return tree.close()


def place(element: Element) -> str:
    """Say where a parsed element starts."""
    return f"line {element.get(_LINE)}"
