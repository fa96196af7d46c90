"""The Site panel: weather, place, period and models."""

from functools import partial

from imgui_bundle import imgui

from vr4pv.studio.editing import setting
from vr4pv.studio.panels import keys, widgets
from vr4pv.studio.panels.widgets import heading
from vr4pv.studio.session import Session

_CLEAR, _SAMPLE, _FILE, _PVGIS = (
    "Clear sky",
    "Greensboro sample",
    "From a file…",
    "Download from PVGIS",
)
_NONE = "None"
_MODELS = {
    "sky": "Sky",
    "decomposition": "Beam from GHI",
    "sun": "Sun",
    "shadows": "Shadows",
    "samples": "Points a cell",
    "iam": "Cover losses",
    "diffuse_shading": "Diffuse shading",
    "reflections": "Reflections",
}


def show(session: Session) -> None:
    scenery = session.scenery
    heading("Weather")
    _weather(session)
    heading("Place")
    for name in ("latitude", "longitude"):
        value, used = getattr(scenery.scene.site, name), getattr(scenery.observer, name)
        field = widgets.labelled(f"{name.title()} [°]", "North and east count up.")
        if (typed := widgets.entry(field, keys.shown(value), f"{used:.6g}")) is not None:
            moved = partial(setting.at_place, key=name, degrees=widgets.typed_value(typed))
            session.editor.edit(f"set {name}", moved, strict=False)
    keys.key(session, ("site", "timezone"), "Time zone", str(scenery.almanac.zone))
    keys.key(session, ("site", "surface"), "Ground")
    keys.key(session, ("site", "ground"), "Its height [m]", f"{scenery.rig.ground:.4g}")
    keys.key(session, ("site", "albedo"), "Albedo")
    _horizon(session)
    heading("Period of a run")
    for name, seconds in zip(("start", "end"), scenery.almanac.period, strict=True):
        used = keys.shown(scenery.almanac.clock(seconds).replace(tzinfo=None))
        keys.key(session, ("period", name), name.title(), used)
    keys.key(session, ("period", "step"), "Step", widgets.duration(scenery.almanac.step))
    heading("Models")
    for name, label in _MODELS.items():
        keys.key(session, ("physics", name), label)


def _weather(session: Session) -> None:
    editor, weather = session.editor, session.scenery.scene.weather
    assert weather is not None
    now = _CLEAR if weather.clear_sky else _SAMPLE if weather.sample else _PVGIS
    now = (
        weather.file.name
        if weather.file
        else "NASA POWER"
        if weather.download == "nasa-power"
        else now
    )
    field = widgets.labelled("Source", "A weather file can also be dropped on the window.")
    chosen = widgets.choice(field, now, (_CLEAR, _SAMPLE, _FILE, _PVGIS))
    edits = {
        _CLEAR: setting.with_clear_sky,
        _SAMPLE: lambda document, _: setting.with_weather(document, None),
        _PVGIS: setting.with_download,
    }
    if chosen == _FILE:
        session.browse("Choose a weather file", partial(session.take, sort="weather"))
    elif chosen != now:
        editor.edit("choose the weather", edits[chosen], strict=False)
    if weather.clear_sky:
        widgets.note("A clear sky flatters: choose real weather before you trust a year's yield.")
        keys.key(session, ("weather", "temp_air"), "Air [°C]", "20")
        keys.key(session, ("weather", "wind_speed"), "Wind [m/s]", "1")
    elif weather.file:
        keys.key(session, ("weather", "stamps"), "Times mark", "as the file says")


def _horizon(session: Session) -> None:
    horizon = session.scenery.scene.horizon
    now = horizon.source if horizon else _NONE
    chosen = widgets.choice(
        widgets.labelled("Horizon", "Far hills and trees."), now, (_NONE, _FILE)
    )
    if chosen == _FILE:
        session.browse("Choose a horizon file", partial(session.take, sort="horizon"))
    elif chosen != now:
        session.editor.set(("horizon",), None)
    if horizon and horizon.file:
        imgui.push_id("horizon")
        keys.key(session, ("horizon", "azimuth_zero"), "Azimuth 0 is", "as the file says")
        imgui.pop_id()
