"""How text stands in a cell: what a spreadsheet makes of it, and how the CSV export keeps it exact.

Text that a spreadsheet would take for a formula gets an apostrophe in front. So does such text after a semicolon, where
some spreadsheets start a new cell. The import takes the apostrophes off. Text that is empty, has spaces around it,
starts with a quote or holds a control character is written as a JSON string.
"""

import json
import re
from collections.abc import Sequence

from app.formats.srlgs.lists import LIST_SEPARATOR, literal

ERROR = re.compile(r"#(N/A|NV|[A-Z/0]{3,12}[!?]|#{2,})|Err:5\d\d")
"""What a spreadsheet shows in place of a value."""


def written(text: str | None) -> str | None:
    """Return text as it is, or as a JSON string where trimming or re-saving the cell would change it."""
    return text if text is None or _is_plain(text) else _json(text)


def exact_text(cell: str) -> str:
    """Return the text that `written` was given."""
    return text if isinstance(text := literal(cell), str) else cell


def written_list(names: Sequence[str]) -> str:
    """Join names with bars, or make them a JSON array where splitting would not give them back."""
    if all(_is_plain(name) and not LIST_SEPARATOR.search(name) and name[0] != "[" for name in names):
        return "|".join(names)
    return _json(list(names))


def _is_plain(text: str) -> bool:
    return text.isprintable() and text == text.strip() and text[:1] not in ("", '"') and not ERROR.fullmatch(text)


def _json(value: str | list[str]) -> str:
    return "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in json.dumps(value, ensure_ascii=False))
