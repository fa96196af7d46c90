"""The Results panel: the whole period's run, and what was assumed."""

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
from imgui_bundle import imgui

from vr4pv.arrays import Array
from vr4pv.errors import Notice
from vr4pv.output.quantities import quantity
from vr4pv.output.summary_rows import summary_rows
from vr4pv.scene.places import key_name
from vr4pv.simulation.result import Result
from vr4pv.studio.editing.checks import QuickFix
from vr4pv.studio.editing.studies import STUDIES
from vr4pv.studio.editing.wording import for_the_window
from vr4pv.studio.overlays import plots, theme
from vr4pv.studio.panels import widgets
from vr4pv.studio.panels.forms import Form, OptionValues
from vr4pv.studio.panels.widgets import button, figure, heading
from vr4pv.studio.session import Session


def show(session: Session) -> None:
    scenery, study_runs, document = session.scenery, session.study_runs, session.editor.document
    first, last = (scenery.almanac.clock(t) for t in np.add(scenery.almanac.period, (1, -1)))
    year = 364 <= (last - first).days <= 366
    heading("The year" if year else "The period")
    step = widgets.duration(scenery.almanac.step)
    days = dict.fromkeys(f"{end.day} {end:%b %Y}" for end in (first, last))
    widgets.note(f"{' to '.join(days)}, in steps of {step}.")
    if started(session, "run", "Run the year" if year else "Run the period", scenery.runnable):
        study_runs.start_study("run", document, scenery)
    warnings: Sequence[str] = list(session.checks.review.notices)
    if result := outcome(session, "run"):
        files(session, "run")
        _totals(result)
        if study_runs.latest["run"].holds_for(document):
            warnings = study_runs.warnings("run")
    elif not scenery.runnable:
        widgets.note(
            "Place some cells first." if scenery.problem is None else "Mend the mistake first."
        )
    options(session, "run")
    show_warnings(session, warnings)


def options(session: Session, kind: str, **unset: str) -> None:
    """A study's form."""
    Form(session, OptionValues(session), unset).table((kind,), STUDIES[kind].options)


def files(session: Session, kind: str) -> None:
    """The buttons for a study's page and files."""
    study_runs, size = session.study_runs, widgets.button_size(2)
    free = "files" not in study_runs.latest or study_runs.latest["files"].reported
    if button("Open the report", "In your browser", size, enabled=free):
        study_runs.save(kind)
    imgui.same_line()
    if button("Save the files…", "The report and its tables", size, enabled=free):
        session.browse("Name a folder for the results", partial(study_runs.save, kind), "results")


def show_warnings(session: Session, warnings: Sequence[str]) -> None:
    """The warnings first, each with its fixes, and then the notes on the modelling."""
    if warnings:
        heading("Warnings and notes")
    fixes = session.checks.review.notices
    for warning in sorted(warnings, key=lambda warning: getattr(warning, "minor", False)):
        minor = getattr(warning, "minor", False)
        widgets.note(for_the_window(warning), theme.SOFT if minor else theme.TEXT)
        if isinstance(warning, Notice):
            offer(session, fixes.get(warning, []))


def offer(session: Session, fixes: Sequence[QuickFix], width: float = 0.0) -> None:
    labels = [f"{fix.label}##{key_name(fix.keys)}" for fix in fixes]
    if (pressed := widgets.buttons(labels, width)) is not None:
        session.editor.set(fixes[pressed].keys, fixes[pressed].value)


def started(session: Session, kind: str, label: str, enabled: bool = True) -> bool:
    """A button that starts a study, or while one runs its progress and a way to cancel it."""
    study_run = session.study_runs.latest.get(kind)
    if study_run is None or study_run.reported:
        return button(label, None, widgets.button_size(1), "main", enabled)
    pen = widgets.pen_here()
    width, height, fraction = pen.width - 78, imgui.get_frame_height(), study_run.job.fraction
    pen.box((0, 0), (width, height), theme.FIELD, 5.0)
    pen.box((0, 0), (max(width * fraction, 10.0), height), (*theme.SUN, 110), 5.0)
    pen.text(
        (width / 2, height / 2),
        f"{fraction:.0%} after {study_run.job.age:.0f} s",
        anchor=(0.5, 0.5),
    )
    imgui.set_cursor_pos_x(imgui.get_cursor_pos_x() + width + 8)
    if button(f"Cancel##{kind}", None, (70.0, 0.0)):
        session.study_runs.cancel(kind)
    return False


def outcome(session: Session, kind: str, tables: tuple[str, ...] = ()) -> Any:
    """A study's result, under a warning if the scene, or these tables of it, changed since."""
    study_run = session.study_runs.latest.get(kind)
    if study_run is None or not study_run.reported:
        return None
    if study_run.job.error:
        widgets.note(study_run.job.error, theme.BAD)
    elif not study_run.holds_for(session.editor.document, tables):
        widgets.note("The scene has changed since: this is out of date.", theme.SUN)
    return study_run.job.result


def _totals(result: Result) -> None:
    summary = result.summary
    pen = widgets.pen_here(34.0)
    pen.text((0, 4), quantity(summary["energy_wh"], "Wh"), theme.SUN, theme.HUGE, bold=True)
    pen.text(
        (pen.width, 14),
        f"from {quantity(summary['peak_power_w'], 'Wp')}",
        theme.SOFT,
        anchor=(1, 0),
    )
    labels, energy = _bars(result)
    if len(energy) > 1:
        with plots.plot("bars", (-1.0, 120.0)) as shown:
            if shown:
                plots.bars(labels, energy, "Wh")
    for name, value in summary_rows(summary):
        if name not in ("Energy", "Peak power"):
            figure(name, value)


@lru_cache(maxsize=1)
def _bars(result: Result) -> tuple[list[str], Array]:
    """Energy [Wh] by month; of a run of up to two months, by day."""
    steps = result.timeseries.set_index("time")
    monthly = (steps.index[-1] - steps.index[0]).days > 62
    sums = (
        (steps["power_w"] * steps["duration_s"] / 3600.0).resample("MS" if monthly else "D").sum()
    )
    return [f"{time:%b}"[0] if monthly else str(time.day) for time in sums.index], sums.to_numpy()
