"""The README's example runs as it is printed, and gives the answer that is printed."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.processes import Command

README = Path(__file__).parents[1] / "README.md"
ADDRESS = "http://127.0.0.1:8000"


def shortened(answer: object, shown: object) -> object:
    """Return the answer without the fields that the README leaves out. Lists keep all their items."""
    if isinstance(answer, dict) and isinstance(shown, dict):
        return {key: shortened(answer[key], value) for key, value in shown.items()}
    if isinstance(answer, list) and isinstance(shown, list):
        return [shortened(item, shown_item) for item, shown_item in zip(answer, shown, strict=True)]
    return answer


@pytest.mark.skipif(shutil.which("curl") is None, reason="the example needs curl")
def test_the_curl_example_returns_the_answer_shown(service: Command) -> None:
    example = re.search(r"```sh\n(curl .*?)```.*?```json\n(.*?)```", README.read_text(encoding="utf-8"), re.DOTALL)
    assert example, "the README has no curl command followed by its answer"
    command, shown = example[1], json.loads(example[2])
    assert ADDRESS in command

    output = subprocess.check_output(
        ["sh", "-c", command.replace(ADDRESS, service.url)], env={**os.environ, "no_proxy": "*"}
    )

    answer = json.loads(output)
    assert shortened(answer, shown) == shown
    assert answer["result"]["demands"][0]["status"] == "optimal"
