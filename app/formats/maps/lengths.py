"""Holds the lengths that lines state against those that they are drawn with."""

import math
from collections import defaultdict
from statistics import median

from app.formats.maps.drawing import Drawing, Feature
from app.formats.tables.units import UNITS

# Slack and a sketchy drawing make a fiber longer than its line, but nothing makes it much shorter.
_SHORTEST, _LONGEST, _ABSURD = 0.9, 1.5, 10


def settle_lengths(drawn_km: dict[Feature, float], tolerance_km: float, drawing: Drawing) -> None:
    """Give lengths without a unit the one that fits, and drop those that cannot be right."""
    bare: dict[str, list[Feature]] = defaultdict(list)
    for line in drawn_km:
        if "bare_length" in line.fields:
            bare[line.fields["bare_length"]].append(line)
    for title, lines in bare.items():
        stated = [(line.fields["length_km"], drawn_km[line]) for line in lines]
        ratio = median([math.log(length) - math.log(km) for length, km in stated if length > 0 < km] or [0])
        unit = min(("km", "m", "ft"), key=lambda unit: abs(ratio + math.log(UNITS["length_km"][unit] / 1.2)))
        drawing.note(f"Read the lengths in {unit}, which fits the lines best, as no unit is given", title)
        for column in drawing.draft.columns:
            if column.field == "length_km" and column.header[:40] in title:
                column.field = f"length_{unit}"
        for line in lines:
            line.fields["length_km"] *= UNITS["length_km"][unit]
    for line, km in drawn_km.items():
        length = line.fields.get("length_km")
        if length is None or not km or _SHORTEST * km - tolerance_km <= length <= _LONGEST * km + tolerance_km:
            continue
        sentence = "Kept the stated lengths of these lines, though they are drawn much shorter"
        if not km < length < _ABSURD * km:
            sentence = "Measured these lines, as the geometry contradicts their stated lengths"
            del line.fields["length_km"]
        drawing.note(sentence, f"{line.label}: {length:g} km stated, {km:.4g} km drawn")
