"""NETCONF XML gives what the same data gives as JSON."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.formats.importing import read_network
from app.formats.source import ImportOptions
from tests.formats import yang_samples as y
from tests.formats.damage import damaged, read_or_refused
from tests.formats.test_yang import fibers, refused, warned
from tests.formats.test_yang_properties import content, each_format, seeded
from tests.formats.yang_samples import SAMPLES, as_xml, both, imported, network, networks

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
HELLO = "<hello><capabilities><capability>urn:ietf:params:netconf:base:1.0</capability></capabilities></hello>"
REQUEST = "<rpc><get><filter><networks><network><network-id>x</network-id></network></networks></filter></get></rpc>"


def reply(data):
    return f'{DECLARATION}<rpc-reply message-id="7">{data}</rpc-reply>'


def chunked(text):
    chunks = (text[start : start + 97] for start in range(0, len(text), 97))
    return "".join(f"\n#{len(chunk.encode())}\n{chunk}" for chunk in chunks) + "\n##\n"


def bare(data):
    return data.removeprefix("<data>").removesuffix("</data>")


FORMS = {
    "data": str,
    "bare": bare,
    "several roots": lambda data: f"<system><name>x</name></system>\n{bare(data)}",
    "reply": reply,
    "framed": lambda data: reply(data) + "\n]]>]]>\n",
    "session": lambda data: "]]>]]>".join([DECLARATION + HELLO, REQUEST, reply(data), reply("<ok/>"), ""]),
    "chunked": lambda data: chunked(reply(data)),
    "hello and chunks": lambda data: f"{HELLO}]]>]]>{chunked(reply(data))}",
}


@each_format
@pytest.mark.parametrize("form", FORMS)
def test_xml_reads_as_json_does(name, form):
    data = FORMS[form](as_xml(SAMPLES[name]())).encode()
    found, result = read_network(data, ImportOptions(), 10**7)
    assert (found, content(result)) == (name, content(imported(SAMPLES[name]())))


@each_format
def test_tags_and_identities_may_have_prefixes(name):
    text = as_xml(SAMPLES[name](), prefix="p:")
    for identity in ("ROADM-TO-ROADM", "DEGREE", "PHOTONIC_MEDIA", "DSR"):
        text = text.replace(f">{identity}<", f">\n  x:{identity}\n<")
    assert content(imported(text.encode())) == content(imported(SAMPLES[name]()))


def test_an_empty_element_may_be_a_presence_container():
    optical = network("o", "AB", both("f", "A", "B")) | {"network-types": {"te-topology": {"wson-topology": {}}}}
    result = imported(as_xml(networks(network("p", "CD", both("g", "C", "D")), optical)).encode())
    assert list(fibers(result)) == ["f"]
    assert warned(result, "Took 'o'")


def test_a_leaf_may_be_repeated_by_another_module_but_not_changed():
    entry = y.line("f", "X-DEG1", "Y-DEG1", None) | {"a:link-length": 5, "b:link-length": 5}
    assert fibers(imported(as_xml(networks(network("n", [], [entry]))).encode()), "length_km") == {"f": (5,)}
    assert "given twice" in refused(as_xml(networks(network("n", [], [entry | {"b:link-length": 6}]))).encode())


def test_an_error_or_a_part_of_a_reply_is_refused():
    data = as_xml(y.ietf())
    error = "<rpc-error><error-message>too big</error-message></rpc-error>"
    assert "too big" in refused(reply(error + data).encode())
    assert "cut off" in refused(reply(data)[:-400].encode())
    assert "damaged" in refused(chunked(reply(data))[:-400].encode())


@each_format
@seeded(150)
@given(random=st.randoms(use_true_random=True), form=st.sampled_from(list(FORMS)), detect=st.booleans())
def test_damaged_xml_is_read_or_refused(name, random, form, detect):
    read_or_refused(damaged(FORMS[form](as_xml(SAMPLES[name]())), random), None if detect else name)
