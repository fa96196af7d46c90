"""What each MPPT is fed: the circuit's inputs, and the power that strings deliver from them."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from vr4pv.arrays import Array
from vr4pv.circuit.converters import Losses, PowerFlow
from vr4pv.circuit.optimizers import optimized_string
from vr4pv.circuit.solver import Operation
from vr4pv.circuit.wiring import MpptInput
from vr4pv.errors import InputError
from vr4pv.scene.schema import Scene
from vr4pv.simulation.power.converter_tree import ConverterTree
from vr4pv.simulation.power.stringing import Stringing


@dataclass(eq=False)
class StringOutputs:
    """What reaches the converters, each `[step]`."""

    losses: Losses
    sources: list[PowerFlow] = field(default_factory=list)
    """Those of the `ConverterTree`, but for its last."""
    columns: dict[str, dict[str, Array]] = field(default_factory=dict)
    """By MPPT: its strings' columns of the time series."""
    missed: dict[str, Array] = field(default_factory=dict)
    """By MPPT: the loss to its window [W]."""

    def lose(self, cause: str, watts: Array) -> None:
        self.losses["dc", cause] = self.losses.get(("dc", cause), 0) + watts


class Feeds:
    """A module behind an optimiser or a micro-inverter is an input of the circuit by itself."""

    def __init__(self, scene: Scene, stringing: Stringing, converters: ConverterTree) -> None:
        self._tables, self._converters = scene.strings, converters
        self.inputs: list[MpptInput] = []
        self._plain: dict[str, tuple[int, int]] = {}
        """By MPPT with no optimisers: its input, and the number of its first string."""
        self._optimized: dict[str, slice] = {}
        """By string: its modules' inputs."""
        strings = 0
        for name, members in converters.mppts.items():
            if self._has_optimizers(scene, name):
                for string, index in members.items():
                    modules = stringing.modules_of(stringing.members[index], index)
                    self._optimized[string] = self._add([MpptInput([each]) for each in modules])
                    strings += len(modules)
                continue
            table = converters.tables[name]
            series = [stringing.strings[index] for index in members.values()]
            self._plain[name] = len(self.inputs), strings
            limits = converters.windows[name], converters.max_current(name)
            self._add([MpptInput(series, *limits, table.voc_fraction, table.scan_interval)])
            strings += len(series)
        self._micro = [
            self._add([MpptInput([module], row.kind.window, row.kind.max_current) for module in on])
            for row, on in zip(converters.micro, stringing.micro.values(), strict=True)
        ]
        self._add([MpptInput([module]) for module in stringing.lone_modules])
        applies = {
            "mismatch": ("mismatch", True),
            "diodes": ("diodes", True),
            "voltage_limit": ("missed", any(feed.window for feed in self.inputs)),
            "current_limit": ("over_current", any(feed.max_current for feed in self.inputs)),
            "tracking": ("tracking", any(f.voc_fraction or f.scan_interval for f in self.inputs)),
        }
        self._causes = {cause: name for cause, (name, used) in applies.items() if used}

    @property
    def optimized(self) -> bool:
        """Whether any string has optimisers."""
        return bool(self._optimized)

    def outputs(self, work: Operation) -> StringOutputs:
        """The strings' power. Cables take I²R at the operating point, exact to first order."""
        outputs = StringOutputs({})
        for cause, name in self._causes.items():
            outputs.lose(cause, getattr(work, name).sum(axis=1))
        cables = []
        for name, members in self._converters.mppts.items():
            power, current = np.stack(list(self._strings(name, work, outputs)), axis=1)
            total, flowing = power.sum(axis=0), current.sum(axis=0)
            if name in self._plain:
                index = self._plain[name][0]
                total, voltage = work.power[:, index], work.voltage[:, index]
                if self._converters.windows[name]:
                    outputs.missed[name] = work.missed[:, index]
            else:
                voltage = _ratio(total, flowing)
            if any(resistance := [self._tables[index].resistance for index in members.values()]):
                heat = np.array(resistance)[:, None] * current**2
                cables.append(np.minimum(heat.sum(axis=0), total))
                power = power - heat * _ratio(cables[-1], heat.sum(axis=0))
                total, voltage = total - cables[-1], voltage * (1 - _ratio(cables[-1], total))
            columns = outputs.columns[name] = {}
            for string, watts, amperes in zip(members, power, current, strict=True):
                columns |= {
                    f"string.{string}.power_w": watts,
                    f"string.{string}.current_a": amperes,
                }
            outputs.sources.append(PowerFlow(total, voltage))
        if cables:
            outputs.lose("cables", np.sum(cables, axis=0))
        outputs.sources += [PowerFlow(work.power[:, on], work.voltage[:, on]) for on in self._micro]
        return outputs

    def _strings(
        self, mppt: str, work: Operation, outputs: StringOutputs
    ) -> Iterator[tuple[Array, Array]]:
        """Each string's power [W] and current [A]."""
        members = self._converters.mppts[mppt]
        if mppt in self._plain:
            index, first = self._plain[mppt]
            for current in work.current.T[first : first + len(members)]:
                yield work.voltage[:, index] * current, current
            return
        per_string = (self._converters.max_current(mppt) or np.inf) / len(members)
        for string, index in members.items():
            limits = dict(self._tables[index].optimizer or ())
            limits["max_current"] = min(limits["max_current"] or np.inf, per_string)
            on, window = self._optimized[string], self._converters.windows[mppt]
            output = optimized_string(work.power[:, on], work.voltage[:, on], window, **limits)
            outputs.lose("optimizer_limit", output.limited)
            outputs.lose("optimizers", output.heat)
            yield output.power, _ratio(output.power, output.voltage)

    def _add(self, inputs: list[MpptInput]) -> slice:
        self.inputs += inputs
        return slice(len(self.inputs) - len(inputs), len(self.inputs))

    def _has_optimizers(self, scene: Scene, mppt: str) -> bool:
        members, table = self._converters.mppts[mppt].values(), self._converters.tables[mppt]
        if not (fitted := [index for index in members if scene.strings[index].optimizer]):
            return False
        place = scene.where("strings", fitted[0], "optimizer")
        if len(fitted) < len(members):
            cause = f"the MPPT '{mppt}' has strings with optimisers and strings without"
            raise InputError(cause, "Give all of them optimisers, or separate MPPTs", place)
        if table.voc_fraction or table.scan_interval:
            cause = f"behind optimisers the MPPT '{mppt}' has no peak to track"
            raise InputError(cause, "Remove its voc_fraction or scan_interval", place)
        return True


def _ratio(part: Array, whole: Array) -> Array:
    return np.divide(part, whole, out=np.zeros_like(part), where=whole > 0)
