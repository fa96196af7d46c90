"""The Site panel: weather, place, period and models."""

from functools import partial

from vr4pv.scene.site import Period, Site
from vr4pv.scene.weather import Weather
from vr4pv.studio.editing.fields import shown
from vr4pv.studio.editing.weather import with_clear_sky, with_download, with_weather
from vr4pv.studio.panels import widgets
from vr4pv.studio.panels.forms import scene_form
from vr4pv.studio.panels.widgets import heading
from vr4pv.studio.session import Session

TABLES = ("weather", "site", "period", "horizon", "physics")

_CLEAR, _SAMPLE, _FILE = "Clear sky", "Greensboro sample", "From a file…"
_PVGIS, _DARK = "Download from PVGIS", "None: only the lamps"


def show(session: Session) -> None:
    scenery, almanac = session.scenery, session.scenery.almanac
    start, end = (shown(almanac.clock(t).replace(tzinfo=None)) for t in almanac.period)
    unset = {name: f"{getattr(scenery.observer, name):.6g}" for name in ("latitude", "longitude")}
    unset |= {"start": start, "end": end, "step": widgets.duration(almanac.step)}
    unset |= {"timezone": str(almanac.zone), "ground": f"{scenery.rig.ground:.4g}"}
    form = scene_form(session, unset=unset)
    heading("Weather")
    weather_source(session)
    clear = session.drafts.get(("weather", "clear_sky"))
    scene_form(session).table(("weather",), Weather, ("temp_air", "wind_speed") if clear else ())
    form.unfinished("weather")
    for title, name, table in (("Place", "site", Site), ("Period of a run", "period", Period)):
        heading(title)
        form.table((name,), table)
        form.unfinished(name)
    heading("Horizon and models")
    form.top("horizon")
    form.top("physics")


def weather_source(session: Session) -> None:
    scene = session.scenery.scene
    if (weather := scene.weather) is None:
        now = _DARK
    elif weather.file or weather.download == "nasa-power":
        now = weather.file.name if weather.file else "NASA POWER"
    else:
        now = _CLEAR if weather.clear_sky else _SAMPLE if weather.sample else _PVGIS
    field = widgets.labelled("Daylight", "A weather file can also be dropped on the window.")
    options = [_CLEAR, _SAMPLE, _FILE, _PVGIS] + [_DARK] * bool(scene.lamps or scene.ambient)
    chosen = widgets.choice(field, now, options)
    edits = {
        _CLEAR: with_clear_sky,
        _SAMPLE: lambda document, _: with_weather(document, None),
        _PVGIS: with_download,
        _DARK: lambda document, _: document.delete(("weather",)),
    }
    if chosen == _FILE:
        take = partial(session.take, sort="weather")
        session.browse("Choose a weather file", take, listed="table")
    elif chosen != now:
        session.editor.edit("choose the weather", edits[chosen], strict=False)
    if now == _CLEAR:
        widgets.note("A clear sky flatters: choose real weather before you trust a year's yield.")
