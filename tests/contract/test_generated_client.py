"""A client that openapi-python-client makes from openapi/openapi.json does real work."""

import io
import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from tests.contract.operations import OPERATIONS, SOLVES, example_bodies
from tests.service.calls import square

FOLDER = Path(__file__).parents[2] / "openapi"
PACKAGE = "survroute_client"


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder, tools = tmp_path_factory.mktemp("generated"), Path(sys.executable).parent
    command = [tools / "openapi-python-client", "generate", "--fail-on-warning", "--meta", "none"]
    command += ["--path", FOLDER / "openapi.json", "--config", FOLDER / "python-client.yaml"]
    # The generator formats its output with ruff.
    environment = os.environ | {"PATH": f"{tools}{os.pathsep}{os.environ['PATH']}"}
    subprocess.run([*command, "--output-path", folder / PACKAGE], env=environment, check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield folder / PACKAGE


@pytest.fixture(scope="module")
def models(package):
    return import_module(f"{PACKAGE}.models")


@pytest.fixture(scope="module")
def call(package, service):
    """Call an operation by its name, and return the parsed answer."""

    def called(name, *arguments, status=200, **options):
        module = import_module(f"{PACKAGE}.api.{OPERATIONS[name][2]['tags'][0].lower()}.{name}")
        response = module.sync_detailed(*arguments, client=client, **options)
        assert response.status_code == status, response.content
        return response.parsed

    with import_module(PACKAGE).Client(service.url, timeout=120, httpx_args={"trust_env": False}) as client:
        yield called


def test_no_operation_is_left_out(package):
    assert {file.stem for file in package.glob("api/*/*.py")} - {"__init__"} == set(OPERATIONS)


def test_it_solves_within_the_request_and_in_the_queue(call, models):
    network = call("create_network", body=models.Network.from_dict(square(km=3)), status=201)
    request = models.DisjointRequest(network_id=network.id, demands=[models.DisjointDemand(source="A", target="C")])
    queued = call("solve_disjoint_paths", body=request, prefer="respond-async", status=202)
    assert queued.result is None
    for job in (call("solve_disjoint_paths", body=request), call("get_job", queued.id, prefer="wait=100")):
        assert isinstance(job, models.DisjointPathsJob)
        [answer] = job.result.demands
        assert (answer.status, answer.objective_value) == ("optimal", 12)
        assert sorted(path.nodes for path in answer.paths) == [["A", "B", "C"], ["A", "D", "C"]]
    assert "<svg" in call("draw_result", queued.id)


@pytest.mark.parametrize("name", SOLVES)
def test_every_result_is_typed(call, models, name):
    reference = OPERATIONS[name][2]["requestBody"]["content"]["application/json"]["schema"]["$ref"]
    for body in example_bodies(name):
        job = call(name, body=getattr(models, reference.rpartition("/")[2]).from_dict(body), prefer="wait=100")
        # The client hands over a plain dict where it cannot read a result.
        assert type(job.result).__name__.endswith("Result"), job
        assert call("get_job", job.id) == job


def test_it_imports_and_exports_files_and_reads_errors(call, models):
    file = import_module(f"{PACKAGE}.types").File(io.BytesIO("source,target\nKöln,Bonn\n".encode()))
    network = call("import_network", body=file, status=201)
    assert "Köln" in call("export_network", network.id, format_=models.ExportNetworkFormat.GRAPHML)
    assert call("audit_network", network.id).headline == "No circuit is live yet."
    assert call("import_network", body=call("get_sample"), status=201).id
    assert call("get_network", "absent", status=404).detail == "there is no network 'absent'"
