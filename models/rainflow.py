"""Four-point rainflow counting that can be cut anywhere.

A cycle closed within a stretch of signal is also a cycle of the whole signal, so counting the
joined residues of the stretches completes the count exactly.
"""

import numpy as np

from .arrays import Floats


def reversals(signal: Floats) -> Floats:
    """The peaks and valleys of a signal, with its first and last points."""
    points: Floats = signal[np.diff(signal, prepend=np.nan) != 0]
    if len(points) < 3:
        return points
    rising = np.diff(points) > 0
    return np.delete(points, 1 + np.flatnonzero(rising[1:] == rising[:-1]))


def closed_cycles(signal: Floats) -> tuple[Floats, Floats, Floats]:
    """The ranges and means of the closed cycles, and the residue."""
    points = reversals(signal)
    starts, ends = [], []
    # Whole-array passes take most cycles of a noisy signal; the stack below finishes the rest.
    while len(points) > 64:
        spans = np.abs(np.diff(points))
        inner = 1 + np.flatnonzero((spans[1:-1] < spans[:-2]) & (spans[1:-1] <= spans[2:]))
        if len(inner) * 32 < len(points):
            break
        starts.append(points[inner])
        ends.append(points[inner + 1])
        keep = np.ones(len(points), dtype=bool)
        keep[inner] = keep[inner + 1] = False
        points = points[keep]
    stack: list[float] = []
    pairs: list[float] = []
    for point in points.tolist():
        while len(stack) >= 3:
            span = abs(stack[-1] - stack[-2])
            if span > abs(point - stack[-1]) or span > abs(stack[-2] - stack[-3]):
                break
            pairs += stack[-2:]
            del stack[-2:]
        stack.append(point)
    start, end = np.concatenate([*starts, pairs[::2]]), np.concatenate([*ends, pairs[1::2]])
    return np.abs(end - start), (start + end) / 2, np.array(stack)


def half_cycles(residue: Floats) -> tuple[Floats, Floats]:
    """The ranges and means of a residue's swings, each of which counts as half a cycle."""
    return np.abs(np.diff(residue)), (residue[1:] + residue[:-1]) / 2
