"""The SURVROUTE_* environment variables."""

import base64
import hashlib
import os
import re
from dataclasses import dataclass, field
from fnmatch import filter as matching
from pathlib import Path
from typing import Literal, NamedTuple

import platformdirs
from pydantic import Field, SecretStr, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.graph.machine import memory_quota
from app.model.events import JOB_EVENTS, SERVICE_EVENTS

MIB = 2**20
SYSTEM_FOLDER = Path("/var/lib/survroute")
PATH_PREFIX = r"^(/[A-Za-z0-9_~-][A-Za-z0-9_.~-]*)*/?$"

_LIKE_READ = frozenset({"read", "readonly", "read-only", "read_only", "ro"})
_EVENTS = (*JOB_EVENTS, *SERVICE_EVENTS)


@dataclass(frozen=True)
class Receiver:
    """An address for webhooks."""

    key: str
    """Names it in the database, the log and the metrics. It stays when the user or password in the URL changes."""
    host: str
    url: str = field(repr=False)


def _default_data_dir() -> Path:
    try:
        return SYSTEM_FOLDER if os.geteuid() == 0 else platformdirs.user_data_path("survroute").expanduser()
    except RuntimeError:  # The user has no home.
        return SYSTEM_FOLDER


def default_cache_mib(quota: int | None) -> int:
    return 512 if quota is None else min(512, quota // MIB // 8)


def default_solver_memory_mib(quota: int | None) -> int:
    """Leave room for the other processes, so that one job fails before Linux ends the whole container."""
    return 4096 if quota is None else min(4096, max(512, quota // MIB // 2, quota // MIB - 1024))


def _entries(text: str) -> list[str]:
    return [entry.strip() for entry in text.split(",")]


class ApiKey(NamedTuple):
    """One entry of `SURVROUTE_API_KEYS`."""

    secret: SecretStr
    name: str | None
    read_only: bool


def _api_keys(keys: SecretStr | None) -> list[ApiKey]:
    """Read the API keys. The errors name a key by its place, never by its text."""
    found: list[ApiKey] = []
    for place, entry in enumerate([] if keys is None else _entries(keys.get_secret_value()), 1):
        *names, key = entry.split(":")
        if read_only := names[-1:] == ["read"]:
            names.pop()
        if not key:
            raise ValueError(f"key {place} is empty")
        # A slip in `read:` must not be taken for a name, and so give full access.
        slip = names and not _LIKE_READ.isdisjoint(part.lower() for part in (*names, key))
        if slip or len(names) > 1 or not re.fullmatch(r"[!-~]+", key):
            raise ValueError(
                f"key {place} has a space, a stray colon or a character that is not printable ASCII. "
                "Separate keys by commas, and write each as KEY, read:KEY, NAME:KEY or NAME:read:KEY"
            )
        if names and not re.fullmatch(r"\w([\w .@+-]{0,62}[\w.])?", names[0]):
            raise ValueError(f"the name of key {place} must be 1 to 64 letters, digits, inner spaces or any of _.@+-")
        if SecretStr(key) in (known := [each.secret for each in found]):
            raise ValueError(f"key {place} repeats key {known.index(SecretStr(key)) + 1}")
        found.append(ApiKey(SecretStr(key), names[0] if names else None, read_only))
    return found


def _receivers(urls: SecretStr | None) -> list[Receiver]:
    """The messages name an address by its place, since any part of it may be a secret."""
    if urls is None:
        return []
    import httpx

    found: dict[str, Receiver] = {}
    for place, text in enumerate(_entries(urls.get_secret_value()), 1):
        try:
            url = httpx.URL(text)
            usable = url.scheme in ("http", "https") and url.host and (url.port is None or 0 < url.port < 2**16)
        except (httpx.InvalidURL, ValueError):
            usable = False
        if not usable or re.search(r"[\s#]", text):
            raise ValueError(
                f"address {place} is not an http:// or https:// URL. "
                "Separate addresses by commas, and percent-encode their special characters"
            )
        key = "webhook-" + hashlib.sha256(url.raw_scheme + b"://" + url.netloc + url.raw_path).hexdigest()[:12]
        if key in found:
            raise ValueError(f"address {place} repeats address {list(found).index(key) + 1}")
        found[key] = Receiver(key, url.host, text)
    return list(found.values())


def _signing_keys(secrets: SecretStr | None) -> list[bytes]:
    keys = []
    for place, text in enumerate([] if secrets is None else _entries(secrets.get_secret_value()), 1):
        digits = text.removeprefix("whsec_").rstrip("=")
        try:
            key = base64.b64decode(digits + "=" * (-len(digits) % 4), validate=True)
        except ValueError:
            key = b""
        if not 24 <= len(key) <= 64:
            raise ValueError(
                f"secret {place} is not 24 to 64 bytes in base64. Make one with: echo whsec_$(openssl rand -base64 32)"
            )
        keys.append(key)
    return keys


class Settings(BaseSettings):
    """docs/operations.md describes each."""

    model_config = SettingsConfigDict(
        env_prefix="SURVROUTE_", env_ignore_empty=True, allow_inf_nan=False, hide_input_in_errors=True
    )

    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    api_processes: int = Field(default=1, ge=1, le=64)
    root_path: str = Field(default="", pattern=PATH_PREFIX)
    api_keys: SecretStr | None = None
    allow_open_access: bool = False
    allowed_hosts: str | None = None
    log_format: Literal["auto", "json", "text"] = "auto"
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    data_dir: Path = Field(default_factory=_default_data_dir)
    database_url: str | None = Field(default=None, repr=False)
    cache_mib: int = Field(default_factory=lambda: default_cache_mib(memory_quota()), ge=0)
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
    solver_memory_mib: int = Field(default_factory=lambda: default_solver_memory_mib(memory_quota()), ge=0)
    retention_days: float | None = Field(default=None, gt=0)
    solver_grace_s: float = Field(default=5, gt=0)
    worker_timeout_s: float = Field(default=15, ge=1)
    portable_kernels: bool = False
    webhook_urls: SecretStr | None = None
    webhook_secrets: SecretStr | None = None
    webhook_events: str = "*"

    def listed_keys(self) -> list[ApiKey]:
        return _api_keys(self.api_keys)

    def host_names(self) -> set[str]:
        """Return the names under which a service without keys may be reached."""
        further = [] if self.allowed_hosts is None else _entries(self.allowed_hosts)
        return {name.lower() for name in ("localhost", self.host, *further)}

    def webhook_receivers(self) -> list[Receiver]:
        return _receivers(self.webhook_urls)

    def webhook_keys(self) -> list[bytes]:
        return _signing_keys(self.webhook_secrets)

    def webhook_types(self) -> set[str]:
        return {type for pattern in _entries(self.webhook_events) for type in matching(_EVENTS, pattern)}

    @field_validator("port", mode="before")
    @classmethod
    def _not_from_kubernetes(cls, port: object) -> object:
        """Kubernetes gives this variable the address of any Service that is named survroute."""
        linked = re.fullmatch(r"(tcp|udp|sctp)://.+:\d+", str(port))
        return cls.model_fields["port"].default if linked else port

    @field_validator("webhook_urls")
    @classmethod
    def _well_formed_urls(cls, urls: SecretStr | None) -> SecretStr | None:
        _receivers(urls)
        return urls

    @field_validator("webhook_secrets")
    @classmethod
    def _able_to_sign(cls, secrets: SecretStr | None, earlier: ValidationInfo) -> SecretStr | None:
        if not _signing_keys(secrets) and earlier.data.get("webhook_urls") is not None:
            raise ValueError("SURVROUTE_WEBHOOK_URLS needs a secret to sign with")
        return secrets

    @field_validator("webhook_events")
    @classmethod
    def _known_events(cls, patterns: str) -> str:
        for pattern in _entries(patterns):
            if not matching(_EVENTS, pattern):
                raise ValueError(f"{pattern!r} matches none of {', '.join(_EVENTS)}")
        return patterns

    @field_validator("api_keys")
    @classmethod
    def _well_formed_keys(cls, keys: SecretStr | None) -> SecretStr | None:
        _api_keys(keys)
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
