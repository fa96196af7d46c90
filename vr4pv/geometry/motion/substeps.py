"""Samples within long steps, whose weighted mean is the mean over the step."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.geometry.motion.joints import Spin
from vr4pv.geometry.motion.timeline import Timeline, running_total
from vr4pv.geometry.motion.waves import Sea

SHORTEST = 1.0
"""A step no longer than this [s] is not divided."""
TURN = 2.0
"""The turn [°] that takes one sample."""
STRIDE = 0.5
"""The travel [m] that takes one sample, where there is something to pass."""
SPEED_STEP = 0.5
"""The change of speed [m/s] that takes one sample, for the wind and the load."""
BUDGET = 40_000
"""About how many samples all the keyframes, tracks and schedules of a run may take."""
PHASES = 7
"""Phases in one even round of a cycle: a prime, so that a rotor's blades do not repeat them."""
_GOLDEN = (5**0.5 - 1) / 2


class SubstepSampler:
    """Stratified sampling in time: steps are cut at starts and stops, and sampled by their change.

    A step's samples depend on that step alone. `days` is how often a daily motion happens, and
    `passing` whether travel changes the light.
    """

    def __init__(
        self,
        timelines: Sequence[Timeline],
        cycles: Sequence[Sea | Spin],
        days: float,
        passing: bool,
    ) -> None:
        self._timelines = [_with_sample_count(timeline, passing) for timeline in timelines]
        self._cycles = cycles
        busy = 0.0
        for timeline in timelines:
            legs = np.diff(timeline.values["distance"] + timeline.values["turned"]) > 0.0
            busy += np.diff(timeline.seconds)[legs].sum() * (days if timeline.daily else 1.0)
        self._spacing = max(SHORTEST, busy / BUDGET)

    def __call__(self, seconds: Array, duration: Array) -> tuple[Indices, Array, Array]:
        """Each sample's step, time and weight [s], in order, for steps about these middles."""
        step, start, length = self._pieces(seconds, duration)
        divided = duration[step] > SHORTEST
        samples = sum(line.gained("samples", start, start + length) for line in self._timelines)
        wanted = np.ceil(samples - 1e-6)
        allowed = np.minimum(np.maximum(8.0, length / self._spacing), length / SHORTEST)
        count = np.maximum(np.minimum(wanted, np.round(allowed)), 1.0)
        sparse = divided & (wanted > count) & (length > 1.5 * SHORTEST * count)

        beat = np.full(len(step), -1)
        for index, cycle in enumerate(self._cycles):
            most, per_round = (4 * PHASES, 14) if isinstance(cycle, Spin) else (2 * PHASES, 3.5)
            rounds = length / cycle.period
            even = np.minimum(np.ceil(rounds * most), np.ceil(length / SHORTEST))
            count = np.where(divided, np.maximum(count, np.minimum(even, most)), count)
            aliased = count < rounds * per_round
            beat[divided & aliased & (rounds >= 1.0) & (beat < 0)] = index
            if isinstance(cycle, Spin):
                sparse |= aliased
        count = np.where(beat >= 0, PHASES * np.ceil(count / PHASES), count).astype(int)

        piece = np.repeat(np.arange(len(step)), count)
        rank = np.arange(len(piece)) - (np.cumsum(count) - count)[piece]
        width = (length / count)[piece]
        left = start[piece] + rank * width
        # Even samples of an evenly planted street, or of a rotor, could all fall in the shade.
        times = left + width * np.where((sparse | (beat >= 0))[piece], _jitter(left), 0.5)
        for index, cycle in enumerate(self._cycles):
            rows = beat[piece] == index
            first, span = start[piece[rows]], length[piece[rows]]
            times[rows] = _round_the_cycle(cycle, times[rows], rank[rows], first, span)
        order = np.lexsort((times, piece)) if np.any(beat >= 0) else slice(None)
        return step[piece], times[order], width

    def _pieces(self, seconds: Array, duration: Array) -> tuple[Indices, Array, Array]:
        """The step, start and length of the pieces that lie between starts and stops."""
        start, end = seconds - duration / 2.0, seconds + duration / 2.0
        step = np.arange(len(seconds))
        if not self._timelines or not np.any(duration > SHORTEST):
            return step, start, duration
        rest = 10.0 * self._spacing
        edges = np.unique(
            np.concatenate([line.edges(start.min(), end.max(), rest) for line in self._timelines])
        )
        edges = edges[np.diff(edges, prepend=-np.inf) > 1e-3]
        first = np.searchsorted(edges, start + 1e-3)
        cuts = np.searchsorted(edges, end - 1e-3) - first
        cuts = np.where(duration > SHORTEST, cuts, 0)
        step = np.repeat(step, cuts + 1)
        rank = np.arange(len(step)) - (np.cumsum(cuts + 1) - cuts - 1)[step]
        edges = np.append(edges, 0.0)
        left = np.where(rank == 0, 0.0, edges[first[step] + rank - 1] - start[step])
        right = np.where(
            rank == cuts[step], duration[step], edges[first[step] + rank] - start[step]
        )
        return step, start[step] + left, right - left


def _with_sample_count(timeline: Timeline, passing: bool) -> Timeline:
    """The timeline with `samples`, the running count of the samples that its changes call for."""
    distance, turned = timeline.values["distance"], timeline.values["turned"]
    speed = np.diff(distance) / np.diff(timeline.seconds)
    speed = np.concatenate([speed[:1], speed, speed[-1:]])
    # A change of speed counts for the faster of its two legs, so that a rest takes none.
    faster = np.maximum(speed[1:-1] - speed[:-2], 0.0) + np.maximum(speed[1:-1] - speed[2:], 0.0)
    samples = turned / TURN + passing * distance / STRIDE + running_total(faster) / SPEED_STEP
    return replace(timeline, values=timeline.values | {"samples": samples})


def _jitter(seconds: Array) -> Array:
    """Numbers in [0, 1) that look random and depend on the time alone (SplitMix64's mixer)."""
    bits = np.round(seconds * 1e3).astype(np.int64).view(np.uint64)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return (bits >> np.uint64(11)) / 2.0**53


def _round_the_cycle(
    cycle: Sea | Spin, times: Array, rank: Indices, start: Array, length: Array
) -> Array:
    """The times, each moved by under a period, so that every few of them go evenly round."""
    shift = _jitter(start) + _GOLDEN * (rank // PHASES)
    target = (3 * rank % PHASES + shift) / PHASES
    half = cycle.period / 2.0
    times = np.clip(times, start + half, start + length - half)
    # The second pass makes up for a sea's uneven beat.
    for _ in range(2):
        times = times + cycle.period * ((target - cycle.phase(times) + 0.5) % 1.0 - 0.5)
    return np.clip(times, start, start + length)
