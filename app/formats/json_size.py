"""Measures JSON text without parsing it: 64 MiB of `{},` would parse into gigabytes."""

import numpy as np

from app.model.limits import CONTAINER_VALUES, Limits

# In pieces, so that the scan takes little memory, lets other threads run, and ends early.
_PIECE = 1 << 18
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
_STEPS = np.zeros(256, np.int8)
_STEPS[list(b"[{")], _STEPS[list(b"]}")] = 1, -1


def check_size(text: str, what: str, limits: Limits) -> None:
    """Refuse text with too many values or too deep a nesting. Up to a syntax error, the counts are the parser's."""
    if len(text) <= min(_PIECE, limits.values // (CONTAINER_VALUES + 1)):
        brackets = text.count("[") + text.count("{")
        if brackets <= limits.nesting:
            return
    values, depth, in_string, carried = 0, 0, False, b""
    for start in range(0, len(text), _PIECE):
        piece = (carried + text[start : start + _PIECE].encode("ascii", "replace")).replace(b"\\\\", b"")
        carried = b"\\" * piece.endswith(b"\\")
        marks = np.frombuffer(piece.replace(b'\\"', b"").translate(None, _NOT_STRUCTURE), np.uint8)
        if not marks.size:
            continue
        quoted = np.logical_xor.accumulate(marks == ord('"')) ^ in_string
        in_string, marks = bool(quoted[-1]), marks[~quoted]
        steps = _STEPS[marks]
        limits.check_nesting(depth + int(steps.cumsum().max(initial=0)), what)
        depth += int(steps.sum())
        values += int((marks == ord(",")).sum()) + CONTAINER_VALUES * int((steps > 0).sum())
        limits.check("values", values, what)
