"""No route escapes these tests, which are drawn from the document."""

import pytest
from fastapi.routing import iter_route_contexts

from app.api.application import create_app
from tests.contract.operations import CHECKS, OPERATIONS, example_request

PAGES = {"/", "/web/{name}", "/docs", "/docs/oauth2-redirect", "/openapi.json"}

pytestmark = pytest.mark.usefixtures("tidy")


def test_every_route_but_the_pages_is_in_the_document():
    """A hidden route may only refuse the other methods of a path that is there."""
    routes = [route for route in iter_route_contexts(create_app(None).routes) if route.methods]
    assert {route.path_format for route in routes} - PAGES == {path for path, _, _ in OPERATIONS.values()}


@pytest.mark.parametrize("name", OPERATIONS)
def test_every_operation_is_seen_to_succeed_as_documented(schema, client, name):
    """Generated requests may all be refused, and would then say nothing of the answer that matters."""
    path, method, operation = OPERATIONS[name]
    response = client.request(**example_request(name))
    assert response.is_success, response.text
    response.request.read()
    ids = {parameter["name"]: "x" for parameter in operation.get("parameters", ()) if parameter["in"] == "path"}
    schema[path][method].Case(path_parameters=ids).validate_response(response, checks=CHECKS)
