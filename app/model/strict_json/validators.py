"""Chooses how to validate parsed JSON. Pydantic collects every fault, and a large body can have millions."""

from functools import cache
from typing import Any

from pydantic import BaseModel
from pydantic_core import SchemaValidator, core_schema

_FEW_VALUES = 5000
_MAX_FIELDS = 100


def validator_for(model: type[BaseModel], data: Any) -> Any:
    """Return the model's own validator or, for large data, one that stops at the first faulty item of each list."""
    waiting, seen = [data], 0
    while waiting:
        if isinstance(value := waiting.pop(), dict | list):
            if (seen := seen + len(value)) > _FEW_VALUES:
                return _hasty(model)
            waiting += value.values() if isinstance(value, dict) else value
    return model.__pydantic_validator__


@cache
def _hasty(model: type[BaseModel]) -> SchemaValidator:
    # Pydantic would otherwise put each model's own validator in the place of the changed schema.
    return SchemaValidator(_failing_fast(model.__pydantic_core_schema__), _use_prebuilt=False)


def _failing_fast(schema: Any) -> Any:
    if type(schema) is list:
        return [_failing_fast(item) for item in schema]
    if type(schema) is not dict:
        return schema
    copy: Any = {key: _failing_fast(value) for key, value in schema.items()}
    if copy.get("type") == "list":
        copy["fail_fast"] = True
    elif copy.get("type") == "model-fields":
        return core_schema.no_info_before_validator_function(_few_fields, copy)
    return copy


def _few_fields(value: Any) -> Any:
    if isinstance(value, dict) and len(value) > _MAX_FIELDS:
        raise ValueError(f"the object has {len(value):,} fields, most of them unknown")
    return value
