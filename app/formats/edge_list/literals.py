"""Reads the attribute dict that networkx prints after an edge. Nothing in it is run."""

import ast
from typing import Any

_MAX_LENGTH = 2**16
_MAX_WHOLE = 10**30
# Python prints a missing number as nan, and some write the dict as JSON.
_NAMES = {"nan": None, "null": None, "true": True, "false": False, "inf": float("inf")}


def attributes(text: str) -> dict[str, Any] | None:
    """Return the dict that the text spells, or None if it is none."""
    try:
        value = _value(ast.parse(text, mode="eval").body) if len(text) <= _MAX_LENGTH else None
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None
    return value if isinstance(value, dict) else None


def _value(node: ast.expr | None) -> Any:
    match node:
        case ast.Constant(value=str() | float() | None as value):
            return value
        case ast.Constant(value=int() as whole) if whole < _MAX_WHOLE:
            return whole
        case ast.Name(id=name) if name.lower() in _NAMES:
            return _NAMES[name.lower()]
        case ast.UnaryOp(op=ast.USub(), operand=operand) if isinstance(number := _value(operand), int | float):
            return -number
        case ast.List(elts=items) | ast.Tuple(elts=items) | ast.Set(elts=items):
            return [_value(item) for item in items]
        case ast.Dict(keys=keys, values=values):
            members = {str(_value(key)): _value(inner) for key, inner in zip(keys, values, strict=True)}
            if len(members) == len(keys):
                return members
        # NumPy prints its scalars as np.float64(1.5).
        case ast.Call(func=ast.Attribute(value=ast.Name(id="np" | "numpy")), args=[inner], keywords=[]):
            return _value(inner)
        case ast.Call(func=ast.Name(id="set" | "frozenset" | "array"), args=[] | [_] as given, keywords=[]):
            return _value(given[0]) if given else []
    raise ValueError("no literal")
