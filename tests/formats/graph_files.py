"""What the tests of the graph formats share."""

import json
from pathlib import Path

import pytest

from app.formats.importing import read_network
from app.formats.source import ImportOptions
from app.model.faults import InvalidInputError

FILES = {path.name: path.read_text("utf-8") for path in sorted(Path(__file__).with_name("graphs").iterdir())}


def load(content, **options):
    """Import bytes, text or data for JSON."""
    if not isinstance(content, bytes | str):
        content = json.dumps(content)
    data = content if isinstance(content, bytes) else content.encode()
    return read_network(data, ImportOptions(**options), 1 << 26)[1]


def refused(content, **options):
    with pytest.raises(InvalidInputError) as caught:
        load(content, **options)
    return caught.value


def edited(name, old, new):
    assert old in FILES[name]
    return FILES[name].replace(old, new, 1)


def warned(found, *phrases):
    return all(any(phrase in warning for warning in found.warnings) for phrase in phrases)
