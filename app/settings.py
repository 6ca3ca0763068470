"""The SURVROUTE_* environment variables."""

import os
import re
from pathlib import Path
from typing import Literal

import platformdirs
from pydantic import Field, SecretStr, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

MIB = 2**20
SYSTEM_FOLDER = Path("/var/lib/survroute")
READ_ONLY_MARK = "read:"
PATH_PREFIX = r"^(/[A-Za-z0-9_~-][A-Za-z0-9_.~-]*)*/?$"


def _default_data_dir() -> Path:
    return SYSTEM_FOLDER if os.geteuid() == 0 else platformdirs.user_data_path("survroute")


def _entries(text: str) -> list[str]:
    return [entry.strip() for entry in text.split(",")]


class Settings(BaseSettings):
    """docs/operations.md describes each."""

    model_config = SettingsConfigDict(
        env_prefix="SURVROUTE_", env_ignore_empty=True, allow_inf_nan=False, hide_input_in_errors=True
    )

    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    root_path: str = Field(default="", pattern=PATH_PREFIX)
    api_keys: SecretStr | None = None
    allow_open_access: bool = False
    allowed_hosts: str | None = None
    log_format: Literal["auto", "json", "text"] = "auto"
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    data_dir: Path = Field(default_factory=_default_data_dir)
    database_url: str | None = Field(default=None, repr=False)
    cache_mib: int = Field(default=512, ge=0)
    max_body_mib: int = Field(default=64, ge=1)
    max_nodes: int = Field(default=20_000, ge=1)
    max_fibers: int = Field(default=200_000, ge=1)
    max_lightpaths: int = Field(default=200_000, ge=1)
    max_demands: int = Field(default=100_000, ge=1)
    max_services: int = Field(default=100_000, ge=1)
    max_points: int = Field(default=600_000, ge=1)
    max_values: int = Field(default=5_000_000, ge=1)
    max_nesting: int = Field(default=100, ge=8, le=200)
    max_id_length: int = Field(default=256, ge=64, le=256)
    max_large_bodies: int = Field(default=32, ge=1)
    max_waiting_solves: int = Field(default=64, ge=0)
    max_queued_jobs: int = Field(default=1000, ge=1)
    solver_memory_mib: int = Field(default=4096, ge=0)
    retention_days: float | None = Field(default=None, gt=0)
    solver_grace_s: float = Field(default=5, gt=0)
    worker_timeout_s: float = Field(default=15, ge=1)

    def listed_keys(self) -> list[tuple[SecretStr, bool]]:
        """Return each API key, and whether it is read-only."""
        entries = [] if self.api_keys is None else _entries(self.api_keys.get_secret_value())
        return [(SecretStr(entry.removeprefix(READ_ONLY_MARK)), entry.startswith(READ_ONLY_MARK)) for entry in entries]

    def host_names(self) -> set[str]:
        """Return the names under which a service without keys may be reached."""
        further = [] if self.allowed_hosts is None else _entries(self.allowed_hosts)
        return {name.lower() for name in ("localhost", self.host, *further)}

    @field_validator("api_keys")
    @classmethod
    def _well_formed_keys(cls, keys: SecretStr | None) -> SecretStr | None:
        """The messages name a key by its place, never by its text."""
        seen: list[str] = []
        for place, entry in enumerate([] if keys is None else _entries(keys.get_secret_value()), 1):
            key = entry.removeprefix(READ_ONLY_MARK)
            if not key:
                raise ValueError(f"key {place} is empty")
            if ":" in key or not re.fullmatch(r"[!-~]+", key):
                raise ValueError(
                    f"key {place} has a space, a colon or a character that is not printable ASCII. "
                    f"Separate keys by commas, and write a read-only one as {READ_ONLY_MARK}KEY"
                )
            if key in seen:
                raise ValueError(f"key {place} repeats key {seen.index(key) + 1}")
            seen.append(key)
        return keys

    @field_validator("allowed_hosts")
    @classmethod
    def _bare_names(cls, hosts: str | None) -> str | None:
        for name in [] if hosts is None else _entries(hosts):
            if not re.fullmatch(r"[\w.-]+|\[[0-9a-fA-F:]+\]", name, re.ASCII):
                raise ValueError(f"{name!r} is not a host name. Separate names by commas, without scheme, port or *")
        return hosts

    @field_validator("log_format", "log_level", mode="before")
    @classmethod
    def _in_any_case(cls, word: str) -> str:
        return word.lower()

    @field_validator("database_url")
    @classmethod
    def _for_libpq(cls, url: str | None) -> str | None:
        if url is None:
            return None
        url, known = re.subn(r"^postgres(ql)?(\+\w+)?://", "postgresql://", url.strip())
        if not known:
            raise ValueError("it must start with postgresql:// or postgres://")
        return url
