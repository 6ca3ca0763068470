"""The lists of a stored result, cut into their items once, so that a page costs only its own size."""

import json
from collections import Counter
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from app.jobs.cache import BoundedCache
from app.jobs.stored_results import require_result
from app.problems.registry import PROBLEMS
from app.store import jobs
from app.store.database import Database

_STATUS_FIELDS = ("status", "fate")
_BYTES_PER_ITEM = 120
_read_value = json.JSONDecoder().raw_decode


class Item(NamedTuple):
    status: str | None
    json: bytes


@cache
def statuses_by_list(problem: str) -> dict[str, list[str]]:
    """Return the lists of a problem's result, the main one first, each with the statuses that its items can have."""
    schema, lists = PROBLEMS[problem].result_type.model_json_schema(), {}
    for name, field in schema["properties"].items():
        if (listed := field.get("anyOf", [field])[0]).get("type") == "array":
            item = schema["$defs"].get(listed["items"].get("$ref", "").rpartition("/")[2], {}).get("properties", {})
            status: dict[str, Any] = next((item[name] for name in _STATUS_FIELDS if name in item), {})
            lists[name] = status.get("anyOf", [status])[0].get("enum", [])
    return dict(sorted(lists.items(), key=lambda entry: entry[0] != "demands"))


class CutResult:
    """A result's lists, and the JSON of its other fields."""

    def __init__(self, problem: str, result: bytes) -> None:
        self.problem = problem
        self.on_growth: Callable[[], None] | None = None
        self.lists: dict[str, list[Item]] = {name: [] for name in statuses_by_list(problem)}
        self.rest: dict[str, bytes] = {}
        # An item at a time, as parsing the whole would hold the GIL for seconds. Stored JSON has no white space.
        text, at = result.decode(), 0
        while text[at] != "}":
            name, at = _read_value(text, at + 1)
            if name in self.lists and text[at + 1] == "[":
                at = _cut(text, at + 2, self.lists[name])
            else:
                start, at = at + 1, _read_value(text, at + 1)[1]
                if name not in self.lists:
                    self.rest[name] = text[start:at].encode()
        self.nbytes = len(result) + _BYTES_PER_ITEM * sum(map(len, self.lists.values()))

    def counts(self, name: str) -> dict[str, int]:
        """Count a list's items by status."""
        found = Counter(item.status for item in self.lists[name])
        return {status: found[status] for status in statuses_by_list(self.problem)[name]}


def _cut(text: str, at: int, items: list[Item]) -> int:
    """Add the items of the list whose first starts at `at`, and return the position after the list."""
    while text[at] != "]":
        start = at + (text[at] == ",")
        value, at = _read_value(text, start)
        items.append(Item(_status(value), text[start:at].encode()))
    return at + 1


def _status(item: Any) -> str | None:
    return next((item[name] for name in _STATUS_FIELDS if name in item), None) if isinstance(item, dict) else None


class ResultLists:
    """The results that are being paged through, within a bound in bytes."""

    def __init__(self, database: Database, cache_bytes: int) -> None:
        self._database, self._cache = database, BoundedCache[CutResult](cache_bytes)

    def of(self, id: str) -> CutResult:
        """Raise `ConflictError` unless the job has a result."""
        with self._database.connect() as connection:
            job = jobs.read(connection, id, result=False)
        require_result(job)

        def build() -> CutResult:
            with self._database.connect() as connection:
                result = jobs.read(connection, id).result
            assert result is not None
            return CutResult(job.problem, result)

        return self._cache.get((id, job.finished_at), build)
