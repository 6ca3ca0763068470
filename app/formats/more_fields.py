"""The fields for which the CSV and GraphML exports have no column. An item that has any holds them as JSON."""

import json
from typing import Any

from pydantic import BaseModel

MORE_FIELDS = "more_fields"


def more_field_names(model: type[BaseModel]) -> set[str]:
    """Return the fields that are declared `added`."""
    return {name for name, field in model.model_fields.items() if field.exclude_if is not None}


def more_fields(item: BaseModel) -> dict[str, Any]:
    return item.model_dump(include=more_field_names(type(item)), exclude_unset=True, exclude_none=True)


def more_fields_text(item: BaseModel) -> str | None:
    """Return them in ASCII, which no spreadsheet or XML parser changes."""
    return json.dumps(fields) if (fields := more_fields(item)) else None
