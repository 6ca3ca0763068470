"""Measures JSON text without parsing it: 64 MiB of `{},` would parse into gigabytes."""

import numpy as np

from app.model.limits import CONTAINER_VALUES, Limits

# In pieces, so that the scan takes little memory, lets other threads run, and ends early.
_PIECE = 1 << 18
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},:'))
# No object of a request has more, except the parts of a patch.
_MOST_MEMBERS = 128
_STEPS = np.zeros(256, np.int8)
_STEPS[list(b"[{")], _STEPS[list(b"]}")] = 1, -1


def check_size(text: str, what: str, limits: Limits, *, request: bool = False) -> None:
    """Refuse text with too many values or too deep a nesting. Up to a syntax error, the counts are the parser's.

    A `request`, unlike a file, has no fields that are ignored, so too many keys in long objects refuse it too.
    """
    if len(text) <= min(_PIECE, limits.values // (CONTAINER_VALUES + 1)):
        brackets = text.count("[") + text.count("{")
        if brackets <= limits.nesting:
            return
    values, depth, in_string, carried = 0, 0, False, b""
    crowded = 0
    items = np.zeros(limits.nesting + 1, np.intp)
    for start in range(0, len(text), _PIECE):
        piece = (carried + text[start : start + _PIECE].encode("ascii", "replace")).replace(b"\\\\", b"")
        carried = b"\\" * piece.endswith(b"\\")
        marks = np.frombuffer(piece.replace(b'\\"', b"").translate(None, _NOT_STRUCTURE), np.uint8)
        if not marks.size:
            continue
        quoted = np.logical_xor.accumulate(marks == ord('"')) ^ in_string
        in_string, marks = bool(quoted[-1]), marks[~quoted]
        steps = _STEPS[marks]
        depths, commas = depth + steps.cumsum(), marks == ord(",")
        limits.check_nesting(int(depths.max(initial=0)), what)
        # Count the items of what was open when the piece began. The parser holds the GIL all through one of those.
        lowest = np.minimum(np.minimum.accumulate(depths), depth)
        items += np.bincount(depths[commas & (depths == lowest) & (depths > 0)], minlength=items.size)
        limits.check_items(int(items.max()), what)
        items[max(0, int(lowest.min(initial=depth))) + 1 :] = 0
        if request:
            colons = np.append(0, (marks == ord(":")).cumsum())
            between_brackets = np.diff(colons[1:][steps != 0], prepend=0, append=colons[-1])
            crowded += int(between_brackets[between_brackets > _MOST_MEMBERS].sum())
            limits.check_keys(crowded, what)
        depth += int(steps.sum())
        values += int(commas.sum()) + CONTAINER_VALUES * int((steps > 0).sum())
        limits.check("values", values, what)
