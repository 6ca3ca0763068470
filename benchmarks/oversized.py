"""How soon inputs over the limits are refused, and how long /healthz waits meanwhile.

python -m benchmarks.oversized [WORD ...]
"""

import io
import json
import sys
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor

import httpx
import psutil
import xlsxwriter

from benchmarks.served import served

IMPORT, NETWORKS = "/v1/networks/import", "/v1/networks"
ROWS = 390_000


def ends(count, sites=15_000):
    """Pairs of sites, all different, and none the reverse of another."""
    return ((i % sites, (i % sites + 1 + i // sites) % sites) for i in range(count))


def table(pairs):
    return "source,target,length_km\n" + "".join(f"n{a},n{b},12.5\n" for a, b in pairs)


def workbook():
    start = io.BytesIO()
    with xlsxwriter.Workbook(start, {"constant_memory": True}) as book:
        book.add_worksheet().write_row(0, 0, ["source", "target"])
    rows = "".join(f'<row r="{r}"><c><v>{a}</v></c><c><v>{b}</v></c></row>' for r, (a, b) in enumerate(ends(ROWS), 2))
    with zipfile.ZipFile(start) as old, zipfile.ZipFile(whole := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</sheetData>", f"{rows}</sheetData>".encode()))
    return whole.getvalue()


def keys(objects, each):
    members = "{" + ",".join(f'"{i:x}":0' for i in range(each)) + "}"
    return members if objects == 1 else '{"nodes":[' + ",".join([members] * objects) + "]}"


def graphml():
    edges = "".join(f'<edge source="{a}" target="{b}"/>' for a, b in ends(2 * ROWS))
    return f'<graphml><graph edgedefault="undirected">{edges}</graph></graphml>'


def kml():
    line = "<Placemark><LineString><coordinates>{},0 {},1</coordinates></LineString></Placemark>"
    return "<kml>" + "".join(line.format(a / 1e3, b / 1e3) for a, b in ends(210_000)) + "</kml>"


def geojson():
    lines = ({"type": "LineString", "coordinates": [[a / 1e3, 0], [b / 1e3, 1]]} for a, b in ends(210_000))
    return json.dumps({"type": "FeatureCollection", "features": [{"geometry": line} for line in lines]})


INPUTS = {
    "CSV, too many fibers": (IMPORT, lambda: table(ends(ROWS))),
    "CSV, too many sites": (IMPORT, lambda: table((i, i + 1) for i in range(190_000))),
    "CSV, parallel fibers": (IMPORT, lambda: table((i % 999, i % 999 + 1) for i in range(ROWS))),
    "CSV, a million rows": (IMPORT, lambda: table(ends(1_000_000))),
    "xlsx": (IMPORT, workbook),
    "JSON, keys of one object": (NETWORKS, lambda: keys(1, 4_500_000)),
    "JSON, keys of 10 objects": (NETWORKS, lambda: keys(10, 450_000)),
    "JSON, keys of 45,000 objects": (NETWORKS, lambda: keys(45_000, 100)),
    "JSON, too many nodes": (NETWORKS, lambda: json.dumps({"nodes": [{"id": i} for i in range(ROWS)]})),
    "GraphML": (IMPORT, graphml),
    "GML": (
        IMPORT,
        lambda: "graph [\n" + "".join(f"edge [ source {a} target {b} ]\n" for a, b in ends(2 * ROWS)) + "]",
    ),
    "edge list": (IMPORT, lambda: "".join(f"{a} {b}\n" for a, b in ends(2 * ROWS))),
    "edge list, 390,000 lines": (IMPORT, lambda: "".join(f"{a} {b}\n" for a, b in ends(ROWS))),
    "KML": (IMPORT, kml),
    "GeoJSON": (IMPORT, geojson),
}


def processor_s(service):
    """The API's own time and that of its finished children, which other load on the machine does not stretch."""
    return sum(psutil.Process(service.process.pid).cpu_times()[:4])


def main(words):
    with served() as service, httpx.Client(base_url=service.url, trust_env=False) as probe:
        for name, (path, make) in INPUTS.items():
            if words and not any(word in name for word in words):
                continue
            body, longest, before = make(), 0, processor_s(service)
            with ThreadPoolExecutor(1) as pool:
                sent = pool.submit(service.client.post, path, content=body)
                while not sent.done():
                    longest = max(longest, probe.get("/healthz").elapsed.total_seconds())
                    time.sleep(0.02)
            answer, used = sent.result(), processor_s(service) - before
            figures = f"{len(body) / 1e6:3.0f} MB {answer.elapsed.total_seconds():5.2f} s ({used:4.2f} s of processor)"
            figures += f", /healthz {longest:4.2f} s"
            print(f"{name:29}{figures}  {answer.status_code} {answer.json().get('detail', '')[:70]}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
