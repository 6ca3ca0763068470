"""Field types that every request and stored object shares."""

from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints

MAX_ID_LENGTH = 256
MAX_TEXT_LENGTH = 1024
MAX_NUMBER = 1e12


class Model(BaseModel):
    """A model that refuses unknown fields, so that a typo cannot drop a constraint."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


def _integer_as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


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
    BeforeValidator(_integer_as_text),
]
Text = Annotated[str, StringConstraints(max_length=MAX_TEXT_LENGTH), AfterValidator(_storable)]
NotBoolean = BeforeValidator(_not_boolean)
Amount = Annotated[float, Field(ge=0, le=MAX_NUMBER), NotBoolean]
Probability = Annotated[float, Field(ge=0, le=1), NotBoolean]
Count = Annotated[int, Field(ge=0, le=10**9), NotBoolean]
PositiveCount = Annotated[int, Field(ge=1, le=10**9), NotBoolean]
