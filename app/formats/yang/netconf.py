"""Turns the XML of NETCONF and RESTCONF into the tree that JSON gives, so that each model has one reader.

The XML may be bare, within `data` or `rpc-reply`, or a whole session with `]]>]]>` or chunked framing. A reply with an
`rpc-error` is refused.
"""

import re
from typing import Any
from weakref import WeakKeyDictionary
from xml.etree.ElementTree import Element

from app.formats.draft import refusal
from app.formats.source import Source
from app.formats.text import safe_xml
from app.formats.yang.tree import ENVELOPES
from app.model.faults import InvalidInputError

_ROOTS = {*ENVELOPES, "networks", "networks-state", "network-topology", "context", "topology-context", "topology"}
# RFC 6242 ends a message with a mark, or else cuts it into chunks at any byte.
_END_OF_MESSAGE = "]]>]]>"
_CHUNKED = re.compile(r"\s*#[0-9]+\n\s*<")
_CHUNK = re.compile(r"(?:\A|\n)#(?:[0-9]+\n|#(?=\n|\Z))")
_DECLARATION = re.compile(r"<\?xml\s[^<>]{0,200}\?>")
_YANG_NAMESPACE = re.compile(r"urn:ietf:params:xml:ns:|urn:onf:|http://org/openroadm/")

_documents: WeakKeyDictionary[Source, Any] = WeakKeyDictionary()


def document(source: Source) -> Any:
    """Return the file's YANG data as JSON has it, or None if it has none."""
    if source.json is not None:
        return source.json
    if source not in _documents:
        root = _root(source)
        is_yang = root is not None and (root.tag in _ROOTS or root.find("network-id") is not None)
        _documents[source] = _tree(root) if root is not None and is_yang else None
    return _documents[source]


def _root(source: Source) -> Element | None:
    text = source.text
    if _CHUNKED.match(text) or (_END_OF_MESSAGE in text and text.lstrip().startswith("<")):
        return _messages(_CHUNK.sub("", text).replace(_END_OF_MESSAGE, ""), source)
    try:
        return source.xml
    except InvalidInputError as error:
        if not _YANG_NAMESPACE.search(text):
            raise
        # A datastore has a top element for each module, and tools print them without a root.
        try:
            return _messages(text, source)
        except InvalidInputError:
            raise error from None


def _messages(text: str, source: Source) -> Element:
    return safe_xml.parse(f"<data>{_DECLARATION.sub('', text)}</data>", source.limits)


def _tree(root: Element) -> dict[str, Any]:
    """Only the schema tells a list from a container, or an empty container from an empty leaf.

    So a repeated element becomes one member each time, as if from another module. `Item` gathers those into a list or
    holds them to one value, as its caller asks.
    """
    top: dict[str, Any] = {}
    waiting = [([root], top)]
    while waiting:
        elements, members = waiting.pop()
        for position, element in enumerate(elements):
            if element.tag == "rpc-error" and (element.findtext("error-severity") or "").strip() != "warning":
                cause = (element.findtext("error-message") or element.findtext("error-tag") or "").strip()
                raise refusal(
                    f"{safe_xml.place(element)}: the reply is an rpc-error, so its data may be partial: {cause[:200]!r}"
                )
            name = f"n{position}:{element.tag}" if element.tag in members else element.tag
            if len(element):
                members[name] = {}
                waiting.append((list(element), members[name]))
            else:
                members[name] = (element.text or "").strip() or [None]
    return top
