"""The log of every survroute process: a line for each event, on standard error."""

import json
import logging
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from types import MappingProxyType

_about: ContextVar[Mapping[str, object]] = ContextVar("about", default=MappingProxyType({}))
_RECORD_ATTRIBUTES = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message"}
_as_json = json.JSONEncoder(default=str, check_circular=False).encode


@contextmanager
def about(**fields: object) -> Iterator[None]:
    """Add fields, such as `job_id` and `request_id`, to each line that this thread or task logs within the block.

    Blocks nest, and a field that is None is left out. For one line only, pass `extra={...}` to the logger.
    """
    token = _about.set({**_about.get(), **{name: value for name, value in fields.items() if value is not None}})
    try:
        yield
    finally:
        _about.reset(token)


def request_id() -> str | None:
    """Return the id of the request that the enclosing `about` names."""
    found = _about.get().get("request_id")
    return None if found is None else str(found)


def _fields(record: logging.LogRecord) -> dict[str, object]:
    extra = {name: value for name, value in vars(record).items() if name not in _RECORD_ATTRIBUTES}
    return {**_about.get(), **{name: value for name, value in extra.items() if value is not None}}


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        own = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "message": record.getMessage(),
        }
        line = own | _fields(record) | own
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return _as_json(line)


def _printable(text: str) -> str:
    """Spell out control characters, so that a user's text can neither forge a line nor steer a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


class _TextFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        ids = "".join(f" {name}={value}" for name, value in _fields(record).items() if name.endswith("_id"))
        lines = [f"{self.formatTime(record)} {record.levelname} {record.getMessage()}{ids}"]
        if record.exc_info:
            lines += ["    " + line for line in self.formatException(record.exc_info).split("\n")]
        return "\n".join(map(_printable, lines))


def configure(log_format: str | None = None, level: str | None = None) -> None:
    """Send this process's log to standard error: as text if that is a terminal, and otherwise as JSON.

    Without arguments it follows the environment, which child processes inherit along with standard error.
    """
    log_format = (log_format or os.environ.get("SURVROUTE_LOG_FORMAT") or "auto").lower()
    level = (level or os.environ.get("SURVROUTE_LOG_LEVEL") or "info").upper()
    as_text = log_format == "text" or (log_format == "auto" and sys.stderr.isatty())
    handler = logging.StreamHandler()
    handler.setFormatter(_TextFormatter() if as_text else _JsonFormatter())
    handler.setLevel(level)
    logging.basicConfig(handlers=[handler], force=True)
    logging.logThreads = logging.logMultiprocessing = False  # No line shows them.
    logging.captureWarnings(True)
    logging.getLogger("app").setLevel(level)
    logging.getLogger("psycopg.pool").setLevel(logging.ERROR)
