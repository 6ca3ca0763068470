"""The finished pictures: a network's map, a view's map, and its charts.

On a network of more than 150 sites, a view's map is cropped to what is marked if that is a small part.
"""

from app.graph.layers import Layers
from app.model.view import View, ViewChart
from app.model.words import counted, shortened
from app.reports.svg.chart import draw_chart
from app.reports.svg.elements import Key, Sheet
from app.reports.svg.network_map import draw_map, legend
from app.reports.svg.styles import styled

_CHART_WIDTH = 820


def network_map(layers: Layers) -> bytes:
    network = layers.network
    counts = ((len(network.nodes), "site"), (len(network.fibers), "fiber"), (len(layers.srlgs), "SRLG"))
    note = ", ".join(counted(count, noun) for count, noun in counts if count)
    return draw_map(layers, shortened(network.name or "Network", 80), [note], []).finish()


def view_map(layers: Layers, view: View) -> bytes:
    """Draw a view's marks on its network, with its charts underneath."""
    notes = [*view.caption, view.hint] if view.hint else view.caption
    sheet = draw_map(layers.fiber_layer, view.title, notes, list(styled(view.marks)))
    for chart in view.charts:
        sheet.bottom += 24
        sheet.heading(chart.title, 17)
        draw_chart(sheet, chart)
    return sheet.finish()


def bare_map(layers: Layers, view: View) -> tuple[str, list[Key]]:
    """Draw a view's marks for a page that sets the title, the caption and the legend itself."""
    marks = list(styled(view.marks))
    return draw_map(layers.fiber_layer, "Map", [], marks, bare=True).finish().decode(), legend(layers, marks)


def bare_chart(chart: ViewChart) -> str:
    sheet = Sheet(_CHART_WIDTH, chart.title, [], bare=True)
    draw_chart(sheet, chart)
    return sheet.finish().decode()


def view_chart(view: View) -> bytes:
    """Draw the first chart of a view that has one."""
    sheet = Sheet(_CHART_WIDTH, view.charts[0].title, [view.title])
    draw_chart(sheet, view.charts[0])
    return sheet.finish()
