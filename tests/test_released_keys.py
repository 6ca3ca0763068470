"""A request that a release stored under an `Idempotency-Key` is still the same request."""

import gzip
import json
from pathlib import Path

import pytest

from app.problems.registry import PROBLEMS

RELEASES = sorted(Path(__file__).with_name("released").glob("requests-*.json.gz"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_every_released_example_is_written_as_it_was(release):
    """The fingerprint is a hash of this text. A field that is new since then has to be `added`."""
    for problem, text in json.loads(gzip.decompress(release.read_bytes())):
        assert PROBLEMS[problem].request_type.model_validate_json(text).model_dump_json() == text
