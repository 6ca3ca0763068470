"""The SURVROUTE_* environment variables."""

import os
import re
from pathlib import Path

import platformdirs
from pydantic import Field, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

MIB = 2**20
SYSTEM_FOLDER = Path("/var/lib/survroute")


def _default_data_dir() -> Path:
    return SYSTEM_FOLDER if os.geteuid() == 0 else platformdirs.user_data_path("survroute")


class Settings(BaseSettings):
    """docs/operations.md describes each."""

    model_config = SettingsConfigDict(env_prefix="SURVROUTE_", env_ignore_empty=True, allow_inf_nan=False)

    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    allow_open_access: bool = False
    data_dir: Path = Field(default_factory=_default_data_dir)
    database_url: str | None = Field(default=None, repr=False)
    cache_mib: int = Field(default=512, ge=0)
    max_body_mib: int = Field(default=64, ge=1)
    max_nodes: int = Field(default=20_000, ge=1)
    max_fibers: int = Field(default=200_000, ge=1)
    max_lightpaths: int = Field(default=200_000, ge=1)
    max_demands: int = Field(default=100_000, ge=1)
    max_waiting_solves: int = Field(default=64, ge=0)
    max_queued_jobs: int = Field(default=1000, ge=1)
    solver_memory_mib: int = Field(default=4096, ge=0)
    retention_days: float | None = Field(default=None, gt=0)
    solver_grace_s: float = Field(default=5, gt=0)
    worker_timeout_s: float = Field(default=15, ge=1)

    @field_validator("database_url")
    @classmethod
    def _for_libpq(cls, url: str | None) -> str | None:
        if url is None:
            return None
        url, known = re.subn(r"^postgres(ql)?(\+\w+)?://", "postgresql://", url.strip())
        if not known:
            raise ValueError("it must start with postgresql:// or postgres://")
        return url
