"""What a program written against a release relies on is still there.

tests/released/ holds each release's OpenAPI document as it was. Those files are never regenerated: if this test fails,
the code is what has to change.
"""

import gzip
import json
from copy import deepcopy
from pathlib import Path

import pytest

from app.api.application import create_app

RELEASES = sorted(Path(__file__).with_name("released").glob("openapi-*.json.gz"))
CURRENT = create_app(None).openapi()
FLOORS = ("minimum", "exclusiveMinimum", "minLength", "minItems")
CEILINGS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")


def load(path):
    return json.loads(gzip.decompress(path.read_bytes()))


class Comparison:
    """Walks two documents side by side. `sent` says whether a schema is of something that the client sends."""

    def __init__(self, old, new):
        self.old, self.new, self.seen = old, new, set()

    def breaks(self):
        for name in self.old["components"]["schemas"].keys() - self.new["components"]["schemas"].keys():
            yield f"the schema {name} is gone"
        for path, methods in self.old["paths"].items():
            for method, operation in methods.items():
                if now := self.new["paths"].get(path, {}).get(method):
                    yield from self.operation(f"{method} {path}", operation, now)
                else:
                    yield f"{method} {path} is gone"

    def operation(self, at, old, new):
        if old["operationId"] != new["operationId"]:
            yield f"{at} is renamed"
        before, now = ({(p["in"], p["name"]): p for p in each.get("parameters", [])} for each in (old, new))
        for key, parameter in now.items():
            if parameter.get("required") and not before.get(key, {}).get("required"):
                yield f"{at}: {key[1]} has become required"
        for key, parameter in before.items():
            yield from self.schema(f"{at} {key[1]}", parameter["schema"], now.get(key, {}).get("schema"), sent=True)
        if new.get("requestBody", {}).get("required") and not old.get("requestBody", {}).get("required"):
            yield f"{at}: a body has become required"
        yield from self.content(f"{at} body", old.get("requestBody", {}), new.get("requestBody", {}), sent=True)
        for status, response in old["responses"].items():
            if status not in new["responses"]:
                yield f"{at} {status} is gone"
                continue
            for header in response.get("headers", {}).keys() - new["responses"][status].get("headers", {}).keys():
                yield f"{at} {status} {header} is gone"
            yield from self.content(f"{at} {status}", response, new["responses"][status], sent=False)

    def content(self, at, old, new, sent):
        for kind, described in old.get("content", {}).items():
            yield from self.schema(at, described["schema"], new.get("content", {}).get(kind, {}).get("schema"), sent)

    def schema(self, at, old, new, sent):
        if new is None:
            yield f"{at} is gone"
            return
        if sent and "default" in old and old["default"] != new.get("default"):
            yield f"{at} has another default"
        for choice in old.get("anyOf", [old]):
            # Of a union's choices, one must still serve.
            alike = [c for c in new.get("anyOf", [new]) if self.kind(c, self.new) == self.kind(choice, self.old)]
            alike = [c for c in alike if c.get("$ref") == choice.get("$ref")] or alike
            yield from min(
                (list(self.choice(at, choice, c, sent)) for c in alike), key=len, default=[f"{at} has another type"]
            )

    def kind(self, schema, document):
        return self.resolved(schema, document).get("type")

    def resolved(self, schema, document):
        return document["components"]["schemas"][schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema

    def choice(self, at, old, new, sent):
        if "$ref" in old:
            if (key := (old["$ref"], new.get("$ref"), sent)) in self.seen:
                return
            self.seen.add(key)
            at = old["$ref"].rpartition("/")[2]
        old, new = self.resolved(old, self.old), self.resolved(new, self.new)
        before, now = ([each["const"]] if "const" in each else each.get("enum") for each in (old, new))
        if now is not None and (lost := [value for value in before or ["any"] if value not in now]):
            yield f"{at} has lost {lost}"
        if sent:
            for name in set(new.get("required", ())) - set(old.get("required", ())):
                yield f"{at}.{name} has become required"
            for keys, sign in ((FLOORS, 1), (CEILINGS, -1)):
                yield from (
                    f"{at} has a tighter {k}"
                    for k in keys
                    if k in new and (k not in old or sign * new[k] > sign * old[k])
                )
        else:
            for name in set(old.get("required", ())) - set(new.get("required", ())):
                yield f"{at}.{name} may be missing"
        for name, field in old.get("properties", {}).items():
            yield from self.schema(f"{at}.{name}", field, new.get("properties", {}).get(name), sent)
        for part in ("items", "additionalProperties", "propertyNames"):
            if isinstance(old.get(part), dict):
                yield from self.schema(f"{at} {part}", old[part], new.get(part), sent)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_nothing_of_a_release_is_gone_or_stricter(release):
    assert list(Comparison(load(release), CURRENT).breaks()) == []


def field(document, model, name):
    return document["components"]["schemas"][model]["properties"][name]


BREAKS = {
    "get /v1/catalog is gone": lambda d: d["paths"].pop("/v1/catalog"),
    "delete /v1/jobs/{id} is gone": lambda d: d["paths"]["/v1/jobs/{id}"].pop("delete"),
    "is renamed": lambda d: d["paths"]["/healthz"]["get"].update(operationId="ping"),
    "limit is gone": lambda d: d["paths"]["/v1/jobs"]["get"]["parameters"].pop(0),
    "limit has become required": lambda d: d["paths"]["/v1/jobs"]["get"]["parameters"][0].update(required=True),
    "Path.hops is gone": lambda d: d["components"]["schemas"]["Path"]["properties"].pop("hops"),
    "Path.hops may be missing": lambda d: d["components"]["schemas"]["Path"]["required"].remove("hops"),
    "Path.hops has another type": lambda d: field(d, "Path", "hops").update(type="string"),
    "Fiber.cost has become required": lambda d: d["components"]["schemas"]["Fiber"]["required"].append("cost"),
    "has lost ['wsrlg']": lambda d: field(d, "DisjointRequest", "algorithm")["enum"].remove("wsrlg"),
    "has lost ['hops']": lambda d: field(d, "DesignRequest", "metric")["anyOf"][0]["enum"].remove("hops"),
    "has lost ['unknown']": lambda d: field(d, "DesignResult", "status")["enum"].remove("unknown"),
    "paths has another default": lambda d: field(d, "DisjointRequest", "paths").update(default=3),
    "a tighter maximum": lambda d: field(d, "AugmentRequest", "count").update(maximum=10),
    "the schema Health is gone": lambda d: d.update(json.loads(json.dumps(d).replace("Health", "Alive"))),
}


@pytest.mark.parametrize("words", BREAKS)
def test_each_kind_of_break_is_noticed(words):
    changed = deepcopy(CURRENT)
    BREAKS[words](changed)
    assert [found for found in Comparison(load(RELEASES[0]), changed).breaks() if words in found]
