"""Filtering a satellite receiver's fixes: no spikes, no jitter, stops at rest."""

from dataclasses import dataclass

import numpy as np

from vr4pv.arrays import Array, Indices, Mask, take
from vr4pv.geometry.motion.earth import coordinates, distance, on_earth
from vr4pv.geometry.motion.timeline import running_total

WANDER = 50.0
"""The farthest that a receiver at rest is taken to drift [m]."""
_LONGEST_LEG = 10_000.0


@dataclass(frozen=True, eq=False)
class Fixes:
    """Where something was, and when."""

    seconds: Array
    """`[fix]`, rising."""
    points: Array
    """`[fix, 3]`, Earth-centred [m]."""
    elevation: Array
    """`[fix]` [m]."""

    @property
    def legs(self) -> Array:
        """The distances between neighbours [m]."""
        return distance(self.points[:-1], self.points[1:])

    @property
    def speeds(self) -> Array:
        """`[leg]` [m/s]."""
        return self.legs / np.diff(self.seconds)

    @property
    def cruise(self) -> float:
        """The speed [m/s] above which half of the distance is covered."""
        order = np.argsort(self.speeds)
        covered = np.cumsum(self.legs[order])
        return float(self.speeds[order[np.searchsorted(covered, covered[-1] / 2.0)]])

    def at(self, index: Array, seconds: Array) -> "Fixes":
        """The places at fractional indices, along great circles, given these times."""
        whole = np.arange(len(self.seconds))
        points = np.transpose([np.interp(index, whole, axis) for axis in self.points.T])
        elevation = np.interp(index, whole, self.elevation)
        return Fixes(seconds, on_earth(*coordinates(points)), elevation)


def spikes(fixes: Fixes) -> Mask:
    """Single fixes far off a way that goes on as before, as from a receiver's cold start."""
    legs, speeds = fixes.legs, fixes.speeds
    bridge = distance(fixes.points[:-2], fixes.points[2:])
    spike = np.zeros(len(fixes.seconds), dtype=bool)
    spike[1:-1] = (np.minimum(legs[:-1], legs[1:]) > WANDER + 3.0 * bridge) & (
        np.minimum(speeds[:-1], speeds[1:]) > max(30.0, 5.0 * float(np.median(speeds)))
    )
    return spike


def scatter(fixes: Fixes) -> float:
    """The noise [m] on each axis: how far close fixes lie off a cubic through their neighbours."""
    if len(fixes.seconds) < 20:
        return 0.0
    five = np.arange(0, len(fixes.seconds) - 4, len(fixes.seconds) // 5000 + 1)[:, None] + range(5)
    five = five[fixes.seconds[five[:, 4]] - fixes.seconds[five[:, 0]] <= 60.0]
    five = five[np.any(fixes.points[five[:, 0]] != fixes.points[five[:, 4]], axis=1)]
    if len(five) < 10:
        return 0.0
    apart = fixes.seconds[five][:, :, None] - fixes.seconds[five][:, None, :]
    weights = 1.0 / np.prod(apart + np.eye(5), axis=2)
    weights /= np.linalg.norm(weights, axis=1, keepdims=True)
    offsets = fixes.points[five] - fixes.points[five[:, 2:3]]
    misses = np.linalg.norm(np.einsum("kj,kji->ki", weights, offsets), axis=1)
    rayleigh_median = np.sqrt(np.log(4.0))
    return min(float(np.median(misses) / rayleigh_median), 10.0)


def local_linear(x: Array, y: Array, width: Array) -> Array:
    """Local linear regression of `y[point, axis]`, under Gaussian kernels of these widths in x.

    Unlike a mean, a line is not drawn inwards at the ends or beside a gap.
    """
    sums = np.zeros((3, len(x)))
    sums[0] = 1.0
    moments = np.zeros((2, *y.shape))
    for side in (-1, 1):
        rows = others = np.arange(len(x))
        while len(rows):
            others = others + side
            near = (others >= 0) & (others < len(x))
            near &= np.abs(x.take(others, mode="clip") - x[rows]) < 3.0 * width[rows]
            rows, others = rows[near], others[near]
            some = slice(None) if len(rows) == len(x) else rows
            offset = (x[others] - x[some]) / width[some]
            weights = np.exp(-0.5 * offset**2) * [np.ones_like(offset), offset, offset**2]
            sums[:, some] += weights
            moments[:, some] += weights[:2, :, None] * (y[others] - y[some])
    total, first, second = sums[:, :, None]
    return y + (second * moments[0] - first * moments[1]) / (total * second - first**2 + 1e-12)


def bandwidth(slope_error: Array, noise: float, spacing: float) -> Array:
    """The width at which `local_linear` leaves this error in the slope of evenly spaced points."""
    return (noise**2 * spacing / (4.0 * np.sqrt(np.pi) * slope_error**2)) ** (1 / 3)


def smoothed(fixes: Fixes, noise: float) -> Fixes:
    """Smoothed just enough that this noise [m] turns the course by about 1.5°."""
    if noise < 1e-3:
        return fixes
    interval = float(np.median(np.diff(fixes.seconds)))

    def until(speed_error: Array) -> Fixes:
        width = bandwidth(speed_error, noise, interval)
        return Fixes(
            fixes.seconds, local_linear(fixes.seconds, fixes.points, width), fixes.elevation
        )

    speeds = until(np.full(len(fixes.seconds), 0.1)).speeds
    speeds = np.maximum(np.append(speeds, speeds[-1]), np.append(speeds[0], speeds))
    return until(np.maximum(0.025 * speeds, 0.06))


def with_pauses(fixes: Fixes) -> tuple[Fixes, Array]:
    """In a long, slow gap it waits, then goes on at its usual speed. Also how far each is [m]."""
    intervals, legs, cruise = np.diff(fixes.seconds), fixes.legs, fixes.cruise
    gap = intervals > max(60.0, 10.0 * float(np.median(intervals)))
    pauses = np.flatnonzero(gap & (legs > WANDER) & (fixes.speeds < cruise / 2.0))
    rows = np.insert(np.arange(len(fixes.seconds)), pauses + 1, pauses)
    leaves = fixes.seconds[pauses + 1] - legs[pauses] / cruise
    seconds = np.insert(fixes.seconds, pauses + 1, leaves)
    return Fixes(seconds, fixes.points[rows], fixes.elevation[rows]), legs[pauses]


def runs(flags: Mask) -> tuple[Indices, Indices]:
    """For each element, the first of its run of equal flags, and one past the last."""
    bounds = np.concatenate([[0], np.flatnonzero(np.diff(flags)) + 1, [len(flags)]])
    return np.repeat(bounds[:-1], np.diff(bounds)), np.repeat(bounds[1:], np.diff(bounds))


def with_stops(fixes: Fixes, noise: float) -> tuple[Fixes, Mask]:
    """Each stop as a single leg, and which legs move."""
    cruise = fixes.cruise
    moves = fixes.speeds > np.clip(cruise / 4.0, min(0.25, noise / 4.0), 0.5)
    first, past = runs(moves)
    covered = running_total(fixes.legs)
    twitch = max(3.0 * noise, min(15.0, covered[-1] / 10.0, 10.0 * cruise))
    moves &= covered[past] - covered[first] >= twitch
    first, past = runs(moves)
    # What is slow but gets somewhere is a crawl or a drift.
    crawls = distance(fixes.points[first], fixes.points[past]) > WANDER
    moves |= crawls & (fixes.speeds > 0.02)
    kept = np.concatenate([[True], moves[:-1] | moves[1:], [True]])
    fixes, moves = take(fixes, kept), moves[kept[:-1]]
    return fixes, moves | (fixes.legs > WANDER)


def with_short_legs(fixes: Fixes) -> tuple[Fixes, Indices]:
    """Long legs cut up along their great circles, and the leg that each new one is part of."""
    parts = np.maximum(np.ceil(fixes.legs / _LONGEST_LEG), 1.0)
    ends = running_total(parts)
    leg = np.repeat(np.arange(len(parts)), parts.astype(int))
    fraction = (np.arange(len(leg)) - ends[leg]) / parts[leg]
    # Even steps along the arc are uneven along the chord.
    arc = np.maximum(fixes.legs[leg] / np.linalg.norm(fixes.points[0]), 1e-9)
    along = np.sin(fraction * arc) / (np.sin(fraction * arc) + np.sin((1.0 - fraction) * arc))
    seconds = np.interp(np.arange(ends[-1] + 1), ends, fixes.seconds)
    return fixes.at(np.append(leg + along, len(parts)), seconds), leg
