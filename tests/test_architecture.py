"""The promises of docs/architecture.md that import-linter cannot hold."""

import ast
from pathlib import Path
from typing import get_args

import pytest

from app.problems.registry import PROBLEMS

APP = Path(__file__).parents[1] / "app"


def package(problem):
    return APP / "problems" / problem.solve.__module__.split(".")[2]


def test_each_problem_is_one_package_with_the_usual_parts():
    assert len(set(map(package, PROBLEMS.values()))) == len(PROBLEMS)
    for folder in map(package, PROBLEMS.values()):
        assert {"models", "validate", "solve", "check", "view"} <= {file.stem for file in folder.glob("*.py")}, folder


@pytest.mark.parametrize("name", PROBLEMS)
def test_each_algorithm_is_found_by_its_name(name):
    problem = PROBLEMS[name]
    files = [*package(problem).glob("*.py"), *(APP / "paths").glob("*.py")]
    if name in ("provision", "repair"):
        files = [*package(problem).glob("*.py"), APP / "spectrum/ilp.py"]
    if name in ("reroute", "augment"):
        files += (APP / "crosslayer/improving").glob("*.py")
    headings = "".join(ast.get_docstring(ast.parse(file.read_text(encoding="utf-8"))) for file in files)
    for algorithm in set(get_args(problem.request_type.model_fields["algorithm"].annotation)) - {"auto"}:
        assert algorithm.replace("-", "_") in {file.stem for file in files} or f"`{algorithm}`" in headings, algorithm
