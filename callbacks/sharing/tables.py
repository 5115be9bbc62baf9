"""The buttons that save a chart's numbers share these helpers."""

from collections.abc import Iterable, Sequence

from dash import Output, State

from layouts import ids
from service.exports import rows_csv

DOWNLOAD = Output(ids.DOWNLOAD, "data", allow_duplicate=True)
CSV_STYLE = State(ids.choice(ids.CSV_STYLE), "data")


def csv_file(
    name: str, header: Sequence[str], rows: Iterable[Sequence[float | str]], style: str | None
) -> dict[str, str]:
    """Return the value of `DOWNLOAD`, in the `CSV_STYLE` that the Save tab holds."""
    content = rows_csv(header, rows, decimal_comma=style == "comma")
    return {"filename": f"epifront-{name}.csv", "type": "text/csv", "content": content}
