"""YANG's names and integers in the JSON of RFC 7951."""

from typing import Annotated

from pydantic import ConfigDict, Field

from app.model.base import Model, NotBoolean

Uint8 = Annotated[int, Field(ge=0, le=255), NotBoolean]
Uint32 = Annotated[int, Field(ge=0, lt=2**32), NotBoolean]
Uint64 = Annotated[str, Field(pattern="^[0-9]{1,20}$")] | Annotated[int, Field(ge=0, lt=2**64), NotBoolean]


class YangModel(Model):
    """Its fields have hyphens in JSON."""

    model_config = ConfigDict(alias_generator=lambda name: name.replace("_", "-"))
