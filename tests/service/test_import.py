"""Files sent to the service. What each format means is tested in tests/formats."""

import io

import openpyxl
import pytest

from tests.service.calls import SOLVE, ok, refused, totals, value

IMPORT = "/v1/networks/import"
RING = "A end;Z end;Distance (km);SRLG\nKöln;Bonn;30,5;0\nBonn;Ulm;400;0\nUlm;Köln;420;0\n".encode("utf-8-sig")
PAIR = {"demands": [{"source": "Köln", "target": "Ulm"}]}


def test_a_file_as_body_or_form_gives_one_network(client):
    raw = client.post(IMPORT, content=RING)
    form = ok(client.post(IMPORT, files={"file": ("C:\\lab\\Rhein.csv", RING)}), 201)
    assert (ok(raw, 201)["format"], form["name"]) == ("csv", "Rhein")
    assert ok(client.get(raw.headers["location"]))["fibers"] == ok(client.get(f"/v1/networks/{form['id']}"))["fibers"]


def test_a_placeholder_srlg_is_named_and_can_be_dropped(client):
    kept = ok(client.post(IMPORT, content=RING), 201)
    assert any("'0'" in warning and "drop_placeholder_srlgs" in warning for warning in kept["warnings"])
    assert value(ok(client.post(SOLVE, json={"network_id": kept["id"], **PAIR}))) is None
    dropped = ok(client.post(IMPORT, content=RING, params={"drop_placeholder_srlgs": True}), 201)
    assert value(ok(client.post(SOLVE, json={"network_id": dropped["id"], **PAIR}))) == 850.5


def test_a_dry_run_stores_nothing(client):
    before = totals(client)
    dry = ok(client.post(IMPORT, content=RING, params={"dry_run": True, "name": "trial"}))
    assert (dry["name"], dry["fiber_count"], dry["network"]["fibers"][0]["length_km"]) == ("trial", 3, 30.5)
    assert totals(client) == before


def test_lightpaths_become_a_stored_routing(client):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for sheet, rows in ((book.active, ["AB", "BC", "CA"]), (book.create_sheet("Lightpaths"), ["AC"])):
        for row in [("from", "to"), *rows]:
            sheet.append(tuple(row))
    book.active.title = "Fibers"
    book.save(data)
    imported = ok(client.post(IMPORT, content=data.getvalue()), 201)
    assert imported["format"] == "xlsx"
    assert ok(client.get(f"/v1/routings/{imported['routing_id']}"))["lightpaths"][0]["fibers"] == ["C-A"]


@pytest.mark.parametrize(
    ("sent", "words"),
    [
        ({"content": b""}, "empty"),
        ({"content": b'{"nodes": [{"id": "A"}], "fibers": []}'}, "no fibers"),
        ({"content": b'{"nodes": [{"id": "A"'}, "cut off"),
        ({"content": b'{"colour": "red"}'}, "'colour'"),
        ({"content": RING, "params": {"format": "graphml"}}, "GraphML"),
        ({"content": RING, "params": {"dryrun": True}}, "dryrun"),
        ({"files": {"file": RING, "second": RING}}, "second part"),
        (
            {
                "content": b"--x\r\nContent-Disposition: form-data; name=f\r\n\r\nfrom,to\r\nA,B",
                "headers": {"Content-Type": "multipart/form-data; boundary=x"},
            },
            "cut off",
        ),
        (
            {"content": RING.replace(b"\n", b""), "headers": {"Content-Type": "application/x-www-form-urlencoded"}},
            "--data-binary",
        ),
    ],
)
def test_a_bad_upload_names_its_cause_and_stores_nothing(client, sent, words):
    before = totals(client)
    assert words in str(refused(client.post(IMPORT, **sent)))
    assert totals(client) == before


def test_the_answer_shows_how_the_headers_were_taken(client):
    data = "From,To,Tube,Owner,Status\nP,Q,t1,us,planned"
    params = {"columns": ["Tube=srlgs", "Owner=ignore"], "keep": ["not-in-service"]}
    dry = ok(client.post(IMPORT, content=data, params={**params, "dry_run": True}))
    assert dry["columns"][2:4] == [
        {"sheet": None, "column": "C", "header": "Tube", "field": "srlgs"},
        {"sheet": None, "column": "D", "header": "Owner", "field": None},
    ]
    assert ok(client.post(IMPORT, content=data, params=params), 201)["columns"] == dry["columns"]
    assert "'Status' as status" in client.post(IMPORT, content=data).text
