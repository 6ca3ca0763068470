"""Moves generated requests onto things that exist. Random ids would never get further than a 404 or a 422."""

from copy import deepcopy

from hypothesis import strategies as st

from tests.service.calls import ok

_INPUTS = {"network", "routing", "other_routing", "network_id", "routing_id", "other_routing_id", "job_id"}
_AMOUNT = st.sampled_from([0, 1e-9, 0.1, 1, 1e12]) | st.floats(0, 1e12)


def with_real_ids(draw, value, ids, kind=None):
    """Replace the ids in a generated value by drawn ones. `ids` has them by the name of the field they go in."""
    if isinstance(value, dict):
        if "kind" in value:
            return value | {"id": draw(st.sampled_from(ids[value["kind"] + "s"]))}
        return {key: with_real_ids(draw, item, ids, key) for key, item in value.items()}
    if isinstance(value, list):
        return [with_real_ids(draw, item, ids, kind) for item in value]
    return draw(st.sampled_from(ids[kind])) if isinstance(value, str) and kind in ids else value


def _ids(example):
    fibers = example["network"]["fibers"]
    lightpaths = example.get("routing", {}).get("lightpaths", [])
    ends = sorted({link[end] for link in lightpaths or fibers for end in ("source", "target")})
    links = [link["id"] for link in lightpaths or fibers]
    return {
        **dict.fromkeys(["source", "target", "working", "protection"], ends),
        **dict.fromkeys(["lightpaths", "pinned", "candidates"], links),
        **{key: [fiber["id"] for fiber in fibers] for key in ["fibers", "installed"]},
        "nodes": [node["id"] for node in example["network"]["nodes"]],
        "srlgs": sorted({srlg for fiber in fibers for srlg in fiber.get("srlgs", [])}) or ["none"],
    }


def steered_solve(draw, client, generated, examples):
    """Return a documented example with some of the generated options, perhaps other weights, and perhaps stored."""
    body = deepcopy(draw(st.sampled_from(examples)))
    if names := sorted(generated.keys() - _INPUTS - {"network_revision"}):
        chosen = draw(st.lists(st.sampled_from(names), min_size=1, max_size=3, unique=True))
        body |= with_real_ids(draw, {name: generated[name] for name in chosen}, _ids(body))
    if draw(st.booleans()):
        for fiber in body["network"]["fibers"]:
            fiber |= {"length_km": draw(_AMOUNT), "cost": draw(_AMOUNT), "failure_probability": draw(st.floats(0, 1))}
    if draw(st.booleans()):
        body["network_id"] = ok(client.post("/v1/networks", json=body.pop("network")), 201)["id"]
        for field in ("routing", "other_routing"):
            if field in body:
                stored = client.post(f"/v1/networks/{body['network_id']}/routings", json=body.pop(field))
                body[f"{field}_id"] = ok(stored, 201)["id"]
    return body


def steered_change(draw, name, generated, network):
    """Return a generated patch, or generated services from A to Z, with the ids of a network."""
    ids = _ids({"network": network})
    if name == "patch_network":
        edit = st.none() | st.fixed_dictionaries({"cost": _AMOUNT, "wavelengths": st.integers(0, 3)})
        patch = {field: generated[field] for field in generated if draw(st.booleans())}
        return patch | {"fibers": draw(st.dictionaries(st.sampled_from(ids["fibers"]), edit, max_size=1))}

    def steered(service):
        kept = {field: value for field, value in service.items() if field != "id" and draw(st.booleans())}
        return with_real_ids(draw, kept, ids) | {"source": "A", "target": "Z"}

    if name in ("replace_service", "patch_service"):
        return steered(generated)
    return {"services": [steered(service) for service in generated.get("services") or [{}]]}
