"""What the documents are made from."""

from datetime import UTC, datetime
from typing import NamedTuple

from app.graph.layers import Layers
from app.model.view import Value, View, ViewColumn

SUMMARY = ("Item", "Text", "Value", "Unit", "Before")
VERDICTS = {"good": "Good", "warning": "Needs a look", "bad": "Needs action", "neutral": "For information"}


class Report(NamedTuple):
    """A view, and where it comes from."""

    view: View
    layers: Layers | None
    """What its marks are drawn on. None leaves the map out."""
    network: str
    revision: int | None
    made_at: datetime
    job: str | None = None

    def origin(self) -> dict[str, str]:
        facts = {
            "Network": self.network,
            "Revision": self.revision,
            "Job": self.job,
            "Date": f"{self.made_at.astimezone(UTC):%Y-%m-%d %H:%M} UTC",
        }
        return {label: str(fact) for label, fact in facts.items() if fact}

    def summary(self) -> list[list[Value]]:
        """Return all but the tables, in rows under `SUMMARY`."""
        view = self.view
        rows: list[list[Value]] = [["Verdict", view.headline]]
        rows += ([label, fact] for label, fact in self.origin().items())
        rows += (["Figure", f.label, f.value, f.unit, f.before] for f in view.figures)
        rows += (["Warning", warning] for warning in view.warnings)
        rows += (["Assumption", assumption] for assumption in view.assumptions)
        return rows


def heading(column: ViewColumn) -> str:
    return f"{column.label} ({column.unit})" if column.unit else column.label
