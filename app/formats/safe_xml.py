"""Parses XML that nobody vouches for."""

from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from app.formats.draft import refusal


def parse(text: str) -> Element:
    """Return the root element, with namespaces taken off all names."""
    try:
        root: Element = ElementTree.fromstring(text.lstrip())
    except DefusedXmlException:
        raise refusal("the XML declares entities, which are not read") from None
    except ParseError as error:
        raise refusal(f"the XML is damaged or cut off: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
