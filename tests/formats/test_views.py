"""Each problem's view says what its result does, in a form that needs no knowledge of the problem."""

import pytest

from app.model.view import UnknownDemandError, View, ViewChoice
from app.problems import examples
from app.problems.registry import PROBLEMS
from tests.formats.test_pictures import solve

KINDS = {"text": str, "list": list, "flag": bool, "count": int, "number": int | float, "probability": float}
EXAMPLES = [(name, title) for name, problem in PROBLEMS.items() for title in problem.examples]
A_TO_E = {"network": examples.NETWORK, "demands": [{"source": "A", "target": "E"}]}


def viewed(problem, body, **choice):
    request, layers, result = solve(problem, **body)
    return PROBLEMS[problem].show(request, layers, result, ViewChoice(**choice)), result


def rows(view, id):
    (table,) = [table for table in view.tables if table.id == id]
    return [dict(zip((column.label for column in table.columns), row.cells, strict=True)) for row in table.rows]


@pytest.mark.parametrize(("name", "title"), EXAMPLES)
def test_every_view_is_plain_data_about_things_that_exist(name, title):
    request, layers, result = solve(name, **PROBLEMS[name].examples[title])
    view = PROBLEMS[name].show(request, layers, result, ViewChoice())
    assert View.model_validate_json(view.model_dump_json()) == view
    assert all((view.headline, view.assumptions, view.marks, view.tables))
    assert len({table.id for table in view.tables}) == len(view.tables)
    for placed in [*view.marks, *(row for table in view.tables for row in table.rows)]:
        assert set(placed.fibers) <= layers.fibers.keys()
        assert set(placed.sites) <= layers.sites.keys()
    for table in view.tables:
        assert len(table.rows) == table.total > 0
        for row in table.rows:
            for cell, column in zip(row.cells, table.columns, strict=True):
                assert cell is None or isinstance(cell, KINDS[column.kind]), (table.id, column.label)


def test_a_batch_has_a_verdict_on_all_its_demands_and_a_row_for_each_path():
    body = {"network": examples.NETWORK, "all_pairs": True, "exclude": {"fibers": ["ad"]}, "max_hops": 3}
    view, result = viewed("disjoint-paths", body)
    assert (view.headline, view.tone) == ("10 demands: 6 routed, 4 impossible.", "bad")
    assert [row["Cut off by"] for row in rows(view, "demands")] == [["SRLG 'duct-1'"]] * 4 + [[]] * 6
    paths = [path for answer in result.demands for path in answer.paths]
    assert [(row["Length"], row["Fibers"]) for row in rows(view, "paths")] == [(p.length_km, p.fibers) for p in paths]
    assert {"No path touches the fibers 'ad'.", "No path has more than 3 hops."} <= set(view.assumptions)


def test_paths_that_share_a_risk_are_never_good_news():
    assert viewed("disjoint-paths", A_TO_E)[0].tone == "good"
    view, result = viewed("disjoint-paths", A_TO_E | {"paths": 3, "relax": True})
    assert (result.demands[0].status, view.tone) == ("optimal", "warning")
    assert "share a risk" in view.warnings[0]
    diverse = PROBLEMS["diverse-services"].examples["Three services, sharing as little as possible"]
    assert viewed("diverse-services", diverse)[0].tone == "warning"


def test_rows_come_in_pages_and_by_table():
    body = {"network": examples.NETWORK, "all_pairs": True}
    whole, part = viewed("disjoint-paths", body)[0], viewed("disjoint-paths", body, table="paths", limit=3, offset=4)[0]
    assert [(table.total, len(table.rows)) for table in part.tables] == [(10, 0), (20, 3)]
    assert rows(part, "paths") == rows(whole, "paths")[4:7]


def test_each_row_names_its_own_demand_also_where_an_id_is_a_position():
    ends = [("2", "B"), (None, "C"), ("02", "D"), (None, "E")]
    body = {"network": examples.NETWORK, "demands": [{"id": id, "source": "A", "target": end} for id, end in ends]}
    for row in viewed("disjoint-paths", body)[0].tables[0].rows:
        assert viewed("disjoint-paths", body, demand=row.demand)[0].marks[-1].sites == row.sites
    with pytest.raises(UnknownDemandError, match="from 1 to 4"):
        viewed("disjoint-paths", body, demand="5")


def test_a_change_has_its_before_and_after():
    view, result = viewed("reroute", {"network": examples.TRIANGLE, "routing": examples.STAR})
    assert [(f.before, f.value) for f in view.figures] == [(1, 2), (3, result.after.min_cut_count)]
    assert [(row["Old route"], row["New route"]) for row in rows(view, "steps")] == [
        (s.old_fibers, s.fibers) for s in result.steps
    ]


def test_what_if_says_who_is_down_and_what_splits_the_routers():
    cases = PROBLEMS["what-if"].examples
    cut = viewed("what-if", cases["Cut a duct"])[0]
    assert [(row["Circuit"], row["State"], row["Carried by path"]) for row in rows(cut, "services")] == [
        ("bank", "down", None),
        ("clinic", "switched", 2),
    ]
    swept = viewed("what-if", cases["Which failures split the routers"])[0]
    assert (swept.headline, swept.tone, cut.tone) == ("3 single failures can split the routers.", "bad", "bad")


def test_a_gis_uuid_is_told_by_name_and_still_points_at_the_map():
    a, z, line = (f"{digit * 8}-aaaa-4bbb-8ccc-0123456789ab" for digit in "123")
    network = {
        "nodes": [{"id": a, "name": "Dakar"}, {"id": z, "name": "Thiès"}],
        "fibers": [{"id": line, "source": a, "target": z, "length_km": 70}],
    }
    view, _ = viewed("what-if", {"network": network, "services": [{"id": "s", "paths": [[line]]}]})
    assert [(row["From"], row["Takes every path down"]) for row in rows(view, "services")] == [
        ("Dakar", ["fiber 'Dakar – Thiès (33333333)'"])
    ]
    assert {fiber for mark in view.marks for fiber in mark.fibers} == {line}


def test_a_sweep_calls_a_single_path_unprotected_and_a_defeated_pair_at_risk():
    body = PROBLEMS["what-if"].examples["Cut a duct"]
    view, _ = viewed(
        "what-if", body | {"failures": None, "services": [*body["services"], {"id": "one", "paths": [["ab"]]}]}
    )
    assert [row["State"] for row in rows(view, "services")] == ["at risk", "protected", "unprotected"]
    assert "1 at risk" in view.headline
