"""Damages a text file in the ways that editors and transfers do."""

import re
from contextlib import suppress

from app.model.faults import InvalidInputError
from tests.formats.yang_samples import imported

ODD = [
    "",
    " ",
    "-1",
    "0",
    "1e999",
    "NaN",
    "9" * 5000,
    "x" * 2000,
    "{",
    "'",
    '"',
    "#",
    ",",
    "\t",
    "²",
    "٣",
    "&#1;",
    "-0",
]


def damaged(text, random):
    for _ in range(random.randint(1, 3)):
        parts = re.split(random.choice([r"(\n)", r"([\w.-]+)", r'((?<=")[^"=]*(?="))']), text)
        here, there = random.randrange(len(parts)), random.randrange(len(parts))
        parts[here] = random.choice([random.choice(ODD), parts[there], parts[here] * 2, ""])
        text = "".join(parts)
    return text[: random.randrange(len(text) + 1)] if random.random() < 0.1 else text


def read_or_refused(text, format):
    with suppress(InvalidInputError):
        assert imported(text.encode(), format=format).network.fibers
