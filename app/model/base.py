"""Field types that every request and stored object shares."""

from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints, ValidationInfo

MAX_ID_LENGTH = 256
MAX_TEXT_LENGTH = 1024
MAX_NUMBER = 1e12


class Model(BaseModel):
    """A model that refuses unknown fields, so that a typo cannot drop a constraint."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


def _id_text(value: Any, info: ValidationInfo) -> Any:
    """An integer stands for its digits. The context of a request's validation is its `Limits`."""
    if type(value) is int:
        value = str(value)
    if (limits := info.context) is not None and type(value) is str and len(value) > limits.id_length:
        raise ValueError(f"an id may have at most {limits.id_length} characters (SURVROUTE_MAX_ID_LENGTH)")
    return value


def _storable(text: str) -> str:
    if "\x00" in text:
        raise ValueError("text must not contain a NUL character")
    return text


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("a number is needed, not true or false")
    return value


Id = Annotated[
    str,
    StringConstraints(min_length=1, max_length=MAX_ID_LENGTH),
    AfterValidator(_storable),
    BeforeValidator(_id_text),
]
Text = Annotated[str, StringConstraints(max_length=MAX_TEXT_LENGTH), AfterValidator(_storable)]
NotBoolean = BeforeValidator(_not_boolean)
Amount = Annotated[float, Field(ge=0, le=MAX_NUMBER), NotBoolean]
Probability = Annotated[float, Field(ge=0, le=1), NotBoolean]
Count = Annotated[int, Field(ge=0, le=10**9), NotBoolean]
PositiveCount = Annotated[int, Field(ge=1, le=10**9), NotBoolean]


def added(default: Any = None, **constraints: Any) -> Any:
    """A field that a release lacked. At its default it is left out of the JSON, so that what was stored then reads
    back as it was, and a request has the fingerprint under which its `Idempotency-Key` was stored.
    """
    return Field(default=default, exclude_if=lambda value: value == default, **constraints)
