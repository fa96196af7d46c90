"""The Studies panel: where the light falls, where the cells should go, what if, and exports."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from imgui_bundle import imgui

from vr4pv.output.export.files import ENDINGS
from vr4pv.output.quantities import quantity, significant
from vr4pv.studio.editing.fields import fields_of
from vr4pv.studio.editing.studies import STUDIES
from vr4pv.studio.editing.study_runs import MAP_COLUMNS, MAPPED
from vr4pv.studio.editing.suggestions import sweeps
from vr4pv.studio.editing.wording import for_the_window
from vr4pv.studio.overlays import plots, theme
from vr4pv.studio.panels import widgets
from vr4pv.studio.panels.results import files, options, outcome, show_warnings, started
from vr4pv.studio.panels.widgets import button, figure
from vr4pv.studio.session import Session

_MOST_LISTED = 12
_PICTURES = {
    ".png": "a picture",
    ".jpg": "a smaller picture",
    ".webp": "a picture for the web",
    ".gif": "the day as an animation",
    ".mp4": "the day as a film",
    ".mov": "the day as a film",
    ".webm": "the day as a film",
}


def show(session: Session) -> None:
    typed, size = session.study_runs.typed, widgets.button_size(len(_PAGES))
    with widgets.tight(), widgets.font(theme.SMALL):
        for kind, (title, _) in _PAGES.items():
            style = "on" if typed.setdefault("study", "map") == kind else "flat"
            if button(f"{title}##study", None, (size[0] + 5.0, 26.0), style):
                typed["study"] = kind
            imgui.same_line(0.0, 2.0)
    imgui.new_line()
    kind = typed["study"]
    if session.scenery.shapes or kind not in ("map", "layout"):
        _PAGES[kind][1](session)
        show_warnings(session, session.study_runs.warnings(kind))
    else:
        widgets.note("Add a model first.")


def _start(session: Session, kind: str, file: Path | None = None, **usual: Any) -> None:
    session.study_runs.start_study(kind, session.editor.document, session.scenery, file, **usual)


def _map(session: Session) -> None:
    study_runs, on = session.study_runs, session.scenery.shapes[session.object].name
    widgets.note("Where the light falls over the whole period, before any cell is placed.")
    options(session, "map", on=on, part="all", resolution="to suit the area")
    if started(session, "map", "Map the light"):
        _start(session, "map", on=on)
    if (found := outcome(session, "map", MAPPED)) is None:
        return
    files(session, "map")
    now = study_runs.map_column if session.coloring == "map" else "nothing"
    chosen = widgets.choice(widgets.labelled("Show"), now, (*MAP_COLUMNS, "nothing"))
    if chosen != now:
        session.coloring = "map" if chosen in MAP_COLUMNS else "irradiance"
        study_runs.map_column = chosen if chosen in MAP_COLUMNS else study_runs.map_column
    summary = found.summary
    figure("Best", f"{significant(summary['best_kwh_m2'])} kWh/m²")
    figure("Shading loss", f"{summary['shading_loss']:.1%}")
    widgets.heading("The best parts")
    widgets.note(f"Their area with {summary['threshold_kwh_m2']:,g} kWh/m² or more.")
    for row in found.parts.head(_MOST_LISTED).to_dict("records"):
        if row["area_above_m2"]:
            name = str(row["part"] or row["object"]).rpartition("/")[2]
            figure(name, f"{significant(row['area_above_m2'])} m²")


def _layout(session: Session) -> None:
    editor, brush, typed = session.editor, session.brush, session.study_runs.options("layout")
    widgets.note("The places and the wiring that give the most energy after mismatch.")
    usual: dict[str, Any] = {"on": session.scenery.shapes[session.object].name}
    if not typed.keys() & {"type", "module", "rewire"}:
        usual[brush.key] = brush.name
    if not typed.keys() & {"area", "carry_load", "rewire"}:
        usual["count"] = 36
    unset = dict.fromkeys(fields_of(STUDIES["layout"].options), "as now")
    options(session, "layout", **unset | {key: str(value) for key, value in usual.items()})
    if started(session, "layout", "Find a layout"):
        _start(session, "layout", **usual)
    found = session.study_runs.result("layout")
    used = found and session.study_runs.latest["layout"].applied == editor.document.tables
    if used or (found := outcome(session, "layout")):
        summary = found.summary
        files(session, "layout")
        figure("Energy", quantity(summary["energy_wh"], "Wh"), theme.SUN)
        if summary["gain"] is not None:
            figure(f"Gain over {summary['baseline']}", f"{summary['gain']:+.1%}")
        if used:
            widgets.note("This layout is in the scene. Undo takes it out again.")
        elif button("Go to this layout", "It can be undone", widgets.button_size(1)):
            session.use_layout()


def _sweep(session: Session) -> None:
    widgets.note("A whole run for each value of some keys, or of other scenes.")
    if "sweep" not in session.study_runs.typed:
        key, values = next(iter(sweeps(session.scenery).items()))
        session.study_runs.options("sweep")["vary"] = [{"key": key, "values": values}]
        session.unfolded.add(("sweep", "vary"))
    options(session, "sweep")
    if started(session, "sweep", "Run the sweep", session.scenery.runnable):
        _start(session, "sweep")
    if found := outcome(session, "sweep"):
        files(session, "sweep")
        _sweep_result(found.table, found.keys)


def _site(session: Session) -> None:
    widgets.note("The light on a plane behind the horizon, and the best plane. No object counts.")
    options(session, "site", tilt="the best", azimuth="the best")
    if started(session, "site", "Survey the site"):
        _start(session, "site")
    if found := outcome(session, "site", ("site", "weather", "period", "horizon", "physics")):
        files(session, "site")
        for title, key in (("This plane", "plane"), ("The best", "optimum")):
            plane = found.summary[key]
            light = f"{significant(plane['irradiation_kwh_m2'])} kWh/m²"
            figure(f"{title}: {plane['tilt']:.0f}° facing {plane['azimuth']:.0f}°", light)


def _picture(session: Session) -> None:
    widgets.note("The view as a picture, or its day as a film.")
    camera = session.viewpoint.camera(session.scenery, session.clock.moment)
    usual = {"azimuth": camera.azimuth, "elevation": camera.elevation, "time": session.clock.time}
    _writing(session, "render", _PICTURES, **usual)


def _export(session: Session) -> None:
    widgets.note("The design for those who make it: drawings, a bill of materials, or a model.")
    _writing(session, "export", ENDINGS)


def _writing(session: Session, kind: str, endings: dict[str, str], **usual: Any) -> None:
    """An export: its format, its options, and what it wrote."""
    typed, labels = session.study_runs.typed, [f"{e[1:].upper()}: {t}" for e, t in endings.items()]
    ending = typed.get(f"{kind} as", next(iter(endings)))
    imgui.set_next_item_width(-1.0)
    ending = typed[f"{kind} as"] = widgets.choice("##Format", ending, list(endings), labels)
    options(session, kind, **dict.fromkeys(usual, "as shown"))
    if started(session, kind, "Write the file…", not session.empty):
        name = session.editor.path.with_suffix(ending).name
        session.browse("Name the file", partial(_start, session, kind, **usual), name)
    if found := outcome(session, kind):
        for row in found.rows:
            figure(*row)


def _sweep_result(table: Any, keys: tuple[str, ...]) -> None:
    energy, cases = table["energy_wh"].to_numpy(float), table[list(keys)].itertuples(index=False)
    labels = [", ".join(str(value).removesuffix(".0") for value in case) for case in cases]
    if np.isfinite(energy).any():
        with plots.plot("sweep", (-1.0, 130.0)) as shown:
            if shown:
                plots.bars(labels, np.nan_to_num(energy), "Wh")
    for label, value, error in list(zip(labels, energy, table["error"], strict=True))[
        :_MOST_LISTED
    ]:
        if np.isfinite(value):
            loss = value / max(np.nanmax(energy), 1e-30) - 1.0
            name = f"{label}   ({loss:+.1%})" if loss else f"{label}   (best)"
            figure(name, quantity(value, "Wh"), theme.TEXT if loss else theme.SUN)
        else:
            widgets.note(f"{label}: {for_the_window(error)}", theme.BAD)


_PAGES = {
    "map": ("Map", _map),
    "layout": ("Layout", _layout),
    "sweep": ("Sweep", _sweep),
    "site": ("Site", _site),
    "render": ("Picture", _picture),
    "export": ("Export", _export),
}
