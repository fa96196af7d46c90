"""The page's part on measurements: the experiments, their bands and the baselines."""

from pathlib import Path

import pandas as pd

from tests.sky import srrl
from validation.checks import Check, Section
from validation.experiments import BAND, EXPERIMENTS, baseline, by_band, experiment, papers_method
from vr4pv.output import page
from vr4pv.scene.physics import Physics

PAPER, DEFAULTS = "The paper's method", "The defaults"

Runs = dict[str, pd.DataFrame]
"""An experiment's minutes, by method."""

_COLORS = {PAPER: page.SKY, DEFAULTS: page.SUN}
_BOLZANO = {2: (450, 1050, 85, -6), 3: (300, 1050, 29, -3)}
"""What the paper reports: a range of irradiance, and the RMSE [W/m²] and error [%] in it."""


def experiments(data: Path) -> Section:
    """The defaults must beat the paper's method in each experiment."""
    methods = {PAPER: papers_method(), DEFAULTS: {}}
    runs = {
        number: {name: experiment(data, number, physics) for name, physics in methods.items()}
        for number in EXPERIMENTS
    }
    checks, rows = [], []
    for number, title in EXPERIMENTS.items():
        paper, ours = (srrl.errors(runs[number][name]) for name in (PAPER, DEFAULTS))
        what = f"Experiment {number}: RMSE of the defaults"
        checks.append(Check(what, "SRRL; the paper's method", ours[0], paper[0], "{:.1f} W/m²"))
        rows.append([f"{number}. {title}", *_written(*paper), *_written(*ours)])
    header = ["Experiment", "The paper's method\nRMSE", "Bias", "The defaults\nRMSE", "Bias"]
    note = (
        "The protocol of Veldhuis and Reinders (2012), on the pyranometers of NREL's Solar "
        "Radiation Research Laboratory (SRRL): 10 to 17 March 2019, horizontal and tilted 40° to "
        f"the south, in the minutes with over {BAND:g} W/m². At one site, the horizontal half of "
        "the second experiment is the first. Hourly weather cannot know a cloud's minute, and "
        "that is most of the error in 1, 2 and 4."
    )
    cards = [
        page.card("The paper's four experiments", page.table(header, rows), note, wide=True),
        *(_scatter(number, each) for number, each in runs.items()),
        _bands("From hourly GHI", runs[2], runs[4], "Experiment 2, as in the paper's Fig. 8."),
        _bands("From GHI by the minute", runs[3], {}, "Experiment 3, as in its Fig. 9."),
        _beside_bolzano(runs),
    ]
    return Section(checks, cards)


def baselines(data: Path) -> Section:
    """The same models in plain pvlib: matched from minutes, and hardly worse from hours."""
    gaps: dict[str, list[float]] = {"minute": [], "hour": []}
    rows = []
    for source, physics, *theirs in srrl.BASELINES:
        ours = srrl.errors(baseline(data, source, physics))
        gaps[source].append(ours[0] - theirs[0])
        chosen = Physics(**physics)
        models = [chosen.resampling] * (source == "hour") + [chosen.decomposition, chosen.sky]
        rows.append([f"By the {source}: {', '.join(models)}", *_written(*theirs), *_written(*ours)])
    checks = [
        Check(f"{what}: RMSE {way} theirs", "pvlib on SRRL", found, limit, "{:z.1f} W/m²")
        for what, way, found, limit in (
            ("Three baselines from minutes", "apart from", max(map(abs, gaps["minute"])), 1.0),
            ("Two baselines from hours", "above", max(gaps["hour"]), 2.0),
        )
    ]
    table = page.table(["GHI and models", "pvlib\nRMSE", "Bias", "VR4PV\nRMSE", "Bias"], rows)
    note = "The tilted plane. pvlib's figures are from a separate calculation, not repeated here."
    return Section(checks, [page.card("Five baselines", table, note, wide=True)])


def _written(rmse: float, bias: float) -> list[str]:
    return [f"{rmse:.1f} W/m²", f"{bias:+z.1f}%"]


def _scatter(number: int, runs: Runs) -> str:
    traces = []
    for name, pairs in runs.items():
        x, y = pairs[pairs.measured > BAND].round().astype(int).to_numpy().T
        marker = {"color": _COLORS[name], "size": 3, "opacity": 0.45}
        traces.append({"name": name, "x": x, "y": y, "mode": "markers", "marker": marker})
    line = {"type": "line", "x0": 0, "y0": 0, "x1": 1400, "y1": 1400, "line": {"width": 1}}
    layout = {
        "xaxis": {"title": {"text": "Measured, W/m²"}, "range": [0, 1400]},
        "yaxis": {"title": {"text": "Simulated, W/m²"}, "range": [0, 1400]},
        "shapes": [line],
        "legend": {"itemsizing": "constant"},
        "hovermode": False,
    }
    return page.card(f"Experiment {number}", page.chart(traces, layout), EXPERIMENTS[number] + ".")


def _bands(title: str, runs: Runs, fourth: Runs, note: str) -> str:
    bands = {name: by_band(pairs) for name, pairs in runs.items()}
    counts = bands[PAPER].minutes
    traces = [
        {"type": "bar", "name": "Minutes", "x": counts.index, "y": counts, "yaxis": "y3"}
        | {"marker": {"color": "#d5dce4"}, "showlegend": False}
    ]
    for name, each in bands.items():
        line = {"name": name, "x": each.index, "line": {"color": _COLORS[name]}}
        line |= {"mode": "lines+markers", "marker": {"size": 5}}
        traces += [line | {"y": each.error}, line | {"y": each.rmse, "yaxis": "y2"}]
        traces[-1]["showlegend"] = False
    for name, pairs in fourth.items():
        each, dotted = by_band(pairs), {"color": _COLORS[name], "dash": "dot", "width": 1.5}
        line = {"name": f"{name}, 4", "x": each.index, "y": each.rmse, "mode": "lines"}
        traces.append(line | {"line": dotted, "yaxis": "y2", "showlegend": False})
    percent = {"ticksuffix": "%", "hoverformat": ".1f", "zeroline": True, "zerolinecolor": "#bbb"}
    layout = {
        "xaxis": {"title": {"text": "Measured, W/m²"}, "anchor": "y3"},
        "yaxis": percent | {"title": {"text": "Mean relative error"}, "domain": [0.6, 1]},
        "yaxis2": percent
        | {"title": {"text": "RMSE"}, "domain": [0.2, 0.55], "rangemode": "tozero"},
        "yaxis3": {"title": {"text": "Minutes"}, "domain": [0, 0.15]},
        "hovermode": "x",
    }
    note += " Dotted: experiment 4." * bool(fourth)
    return page.card(f"{title}, by band", page.chart(traces, layout, 520), note)


def _beside_bolzano(runs: dict[int, Runs]) -> str:
    rows = []
    for number, (low, high, rmse, error) in _BOLZANO.items():
        rows.append([f"{number}, from {low} to {high} W/m²", f"{rmse} W/m²", f"{error}%"])
        for pairs in runs[number].values():
            rows[-1] += _written(*srrl.errors(pairs[pairs.measured.between(low, high)]))
    header = ["Experiment", "The paper, at Bolzano\nRMSE", "Error"]
    header += ["Its method, at SRRL\nRMSE", "Bias", "The defaults\nRMSE", "Bias"]
    note = "Another site, plane and month, so these show the order of size and no more."
    return page.card("In the paper's own ranges", page.table(header, rows), note, wide=True)
