"""A schedule's chart as a file."""

import io
from datetime import datetime
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from fjsp._files import PathLike, write_file
from fjsp.domain.errors import FjspError
from fjsp.domain.names import listed
from fjsp.domain.schedule import Schedule
from fjsp.visual.canvas import file_figure
from fjsp.visual.colouring import ColourBy
from fjsp.visual.gantt import figure_size, plot_gantt
from fjsp.visual.layout import Layout, Moment, View
from fjsp.visual.page import Notes, html_report

_KINDS = ("png", "svg", "pdf", "html")


def save_chart(
    schedule: Schedule,
    path: PathLike,
    *,
    by: View = "machine",
    critical_path: bool = False,
    notes: Notes = (),
    now: Moment = None,
    before: Schedule | None = None,
    fold: bool = False,
    color_by: ColourBy = "job",
    made: datetime | None = None,
    **style: Any,
) -> None:
    """Write a Gantt chart as `.png`, `.svg` or `.pdf`, or a whole report as `.html`.

    The options are those of `html_report`. Only the report shows `notes`, `before` and `made`.
    The others also take those of `plot_gantt`, such as `greyscale`.

    Raises:
        FjspError: The file cannot be written, or has another ending.
    """
    options: dict[str, Any] = {"by": by, "critical_path": critical_path, "now": now, "fold": fold}
    options["color_by"] = color_by
    if (kind := chart_kind(path)) == "html":
        if style:
            raise FjspError(
                f"{path}: a report takes no {listed([*style])}; write .png, .svg or .pdf"
            )
        write_file(path, html_report(schedule, **options, notes=notes, before=before, made=made))
        return
    figure = file_figure(figure_size(Layout(schedule, by)))
    plot_gantt(schedule, figure.add_subplot(), **options, **style)
    save_figure(figure, path, kind)


def save_figure(figure: Figure, path: PathLike, kind: str = "png") -> None:
    """Write any figure in one step."""
    buffer = io.BytesIO()
    # Journals refuse the Type 3 fonts that matplotlib embeds by default. 42 is TrueType.
    with rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
        figure.savefig(buffer, format=kind, dpi=130)
    write_file(path, buffer.getvalue())


def chart_kind(path: PathLike) -> str:
    """Return the kind of chart that a file's ending asks for, or raise `FjspError`."""
    if (kind := Path(path).suffix.lower().lstrip(".")) not in _KINDS:
        raise FjspError(f"{path}: a chart's file must end in .{', .'.join(_KINDS)}")
    return kind
