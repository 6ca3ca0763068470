"""Any damaged controller export is read or refused, and one that is only written another way reads the same."""

import json
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from app.model.faults import InvalidInputError
from tests.formats.yang_samples import SAMPLES, imported

each_format = pytest.mark.parametrize("name", SAMPLES)
ODD = [None, True, -1, 0, 1.5, 1e308, float("nan"), 10**400, "", "\0", "\ud800", "x" * 300, [], [None], [[]], {}, [{}]]


def seeded(examples):
    return settings(
        max_examples=examples, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
    )


def slots(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from slots(value[key])


def read_or_refused(document, name):
    with suppress(InvalidInputError):
        assert imported(document, format=name).network.fibers


@each_format
@seeded(150)
@given(random=st.randoms(use_true_random=True), detect=st.booleans())
def test_any_value_may_be_replaced_or_removed(name, random, detect):
    document = SAMPLES[name]()
    for _ in range(random.randint(1, 3)):
        if places := list(slots(document)):
            (holder, key), (other, other_key) = random.choices(places, k=2)
            if random.random() < 0.25:
                del holder[key]
            else:
                holder[key] = json.loads(json.dumps(random.choice([random.choice(ODD), other[other_key]])))
    read_or_refused(document, None if detect else name)


@each_format
@seeded(60)
@given(start=st.integers(0, 10**6), length=st.sampled_from([0, 1, 2, 20, 10**6]), patch=st.binary(max_size=3))
def test_any_bytes_may_be_changed(name, start, length, patch):
    data = json.dumps(SAMPLES[name]()).encode()
    start %= len(data)
    read_or_refused(data[:start] + patch + data[start + length :], name)


def resaved(value, random, prefix):
    if isinstance(value, dict):
        members = random.sample(list(value.items()), len(value))
        return {prefix + name.rpartition(":")[2]: resaved(inner, random, prefix) for name, inner in members}
    if isinstance(value, list):
        entries = [resaved(entry, random, prefix) for entry in random.sample(value, len(value))]
        return entries[0] if len(entries) == 1 and random.random() < 0.3 else entries
    return random.choice([value, str(value)]) if type(value) is int else value


def content(result):
    network = result.network
    return sorted(network.nodes, key=lambda node: node.id), network.fibers, result.routings, sorted(result.warnings)


@each_format
@seeded(30)
@given(
    random=st.randoms(use_true_random=True),
    prefix=st.sampled_from(["", "module:"]),
    wrapper=st.sampled_from(["same", "none", "ietf-restconf:data", "output"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_a_resaved_file_gives_the_same_network(name, random, prefix, wrapper, encoding):
    document = resaved(SAMPLES[name](), random, prefix)
    document = {"same": document, "none": next(iter(document.values()))}.get(wrapper, {wrapper: document})
    result = imported(json.dumps(document, ensure_ascii=False).encode(encoding))
    assert content(result) == content(imported(SAMPLES[name]()))
