"""What Swagger UI tells of each operation and field."""

import json
import re

from app.api.protocol import RECORDED
from tests.contract.operations import DOCUMENT, OPERATIONS
from tests.service.recording import record

UNITS = {"km": "km", "m": "metre", "ms": "ms", "s": "second", "hours": "hour", "ghz": "GHz", "thz": "THz", "gbps": "Gb"}


def test_the_answers_shown_are_those_of_the_service(deployment):
    assert record(deployment) == json.loads(RECORDED.read_bytes()), "run: make answers openapi"


def test_every_answer_in_json_has_an_example():
    lacking = [
        (name, status)
        for name, (_, _, operation) in OPERATIONS.items()
        for status, response in operation["responses"].items()
        for kind, content in response.get("content", {}).items()
        if kind.endswith("json") and content["schema"] and "example" not in content
    ]
    assert lacking == []


def test_everything_has_a_description_and_every_quantity_its_unit():
    schemas = DOCUMENT["components"]["schemas"]
    operations = {name: operation for name, (_, _, operation) in OPERATIONS.items()}
    parts = schemas | operations
    parts |= {f"{name}.{field}": v for name, s in schemas.items() for field, v in s.get("properties", {}).items()}
    parts |= {
        f"{name}.{p['name']}": p for name, operation in operations.items() for p in operation.get("parameters", ())
    }
    assert [name for name, part in parts.items() if not part.get("description")] == []
    quantities = {name: UNITS[last] for name in parts if (last := name.rpartition("_")[2]) in UNITS}
    assert [name for name, unit in quantities.items() if not re.search(rf"\b{unit}", parts[name]["description"])] == []
