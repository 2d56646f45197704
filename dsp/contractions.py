"""Onsets and offsets, paired."""

from collections.abc import Iterable
from typing import NamedTuple

from myofit.dsp.frames import Edge


class Contraction(NamedTuple):
    start: int
    stop: int
    channel: int


def contractions(edges: Iterable[Edge]) -> list[Contraction]:
    """In order of onset. An edge whose partner is not among `edges` is left out."""
    began: dict[int, int] = {}
    found = []
    for channel, sample, onset in edges:
        if onset:
            began[channel] = sample
        elif channel in began:
            found.append(Contraction(began.pop(channel), sample, channel))
    return sorted(found)
