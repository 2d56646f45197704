"""Labelled repetitions, and the windows that are cut from them."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from myofit.dsp.arrays import Array, Flags, Floats, Ints
from myofit.dsp.conditioning import Conditioner, decimation
from myofit.dsp.events import Label
from myofit.dsp.gestures.model import REST, Model
from myofit.dsp.gestures.recogniser import ModelFilter
from myofit.dsp.stream import Stream

LEAD_S = 0.3
_BATCH_VALUES = 1 << 18


class Repetition(NamedTuple):
    """One labelled stretch of the muscle channels, conditioned as the engine does it."""

    gesture: str
    samples: Floats
    lost: Flags
    """Which rows stand in for lost ones."""
    lead: int = 0
    """How many of the first rows come from before the label, only to settle the filters."""
    weight: float = 1.0

    @property
    def held(self) -> Floats:
        return self.samples[self.lead :]


@dataclass(frozen=True)
class Examples:
    """What a model is taught or scored with. `stream` has the muscle channels alone."""

    stream: Stream
    repetitions: tuple[Repetition, ...]

    @classmethod
    def cut(cls, stream: Stream, read: Callable[[int, int], Floats], labels: Iterable[Label]) -> Self:
        """From any signal whose counts `read(start, stop)` gives."""
        muscles = muscles_of(stream)
        factor, repetitions = decimation(stream.rate_hz), []
        for name, start, stop in labels:
            lead = min(start // factor, round(LEAD_S * stream.rate_hz / factor))
            samples, lost = Conditioner(muscles).process(read(start - lead * factor, stop)[:, stream.emg])
            if len(samples) > lead:
                repetitions.append(
                    Repetition(gesture_name(name), samples, np.asarray(lost.all(axis=1)), lead)
                )
        return cls(muscles, tuple(repetitions))

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(channel.name for channel in self.stream.channels)

    @property
    def working_rate_hz(self) -> float:
        return self.stream.rate_hz / decimation(self.stream.rate_hz)

    @property
    def counts(self) -> dict[str, int]:
        """The repetitions of each gesture: rest first, then the others as they first appear."""
        counts = Counter(each.gesture for each in self.repetitions)
        return {name: counts[name] for name in sorted(counts, key=lambda name: name != REST)}

    def having(self, repetitions: Iterable[Repetition]) -> Self:
        return replace(self, repetitions=tuple(repetitions))


def muscles_of(stream: Stream) -> Stream:
    return Stream(stream.rate_hz, tuple(stream.channels[index] for index in stream.emg))


def gesture_name(label: str) -> str:
    """The stored name for a label, so that “Hand open” means the same as hand_open."""
    return "_".join(label.lower().replace("co-contraction", "co contraction").split())


def gesture_title(name: str) -> str:
    return name.replace("co_contraction", "co-contraction").replace("_", " ").capitalize()


def window_starts(repetition: Repetition, window: int, step: int) -> Ints:
    """Where the repetition's windows begin. None of them holds a lost sample."""
    starts = np.arange(repetition.lead, len(repetition.samples) - window + 1, step)
    lost_before = np.concatenate([[0], np.cumsum(repetition.lost)])
    return starts[lost_before[starts + window] == lost_before[starts]]


class Windows:
    """The windows of some repetitions. They overlap, so they are copied out only a batch at a time."""

    def __init__(
        self, examples: Examples, inputs: Sequence[int], sos: Floats, window: int, step: int
    ) -> None:
        signals = [each.samples.T[list(inputs)] for each in examples.repetitions]
        starts = [window_starts(each, window, step) for each in examples.repetitions]
        offsets = np.cumsum([0, *(signal.shape[1] for signal in signals)])
        self.repetitions = np.repeat(np.arange(len(starts)), [len(each) for each in starts])
        """For each window, the index of the repetition that it is cut from."""
        self._starts = np.concatenate(starts) + offsets[self.repetitions]
        self._window = window
        self._unfiltered = np.hstack(signals)
        self._filtered = np.hstack([ModelFilter(sos, len(inputs)).process(signal) for signal in signals])

    @classmethod
    def for_model(cls, examples: Examples, model: Model, step: int) -> Self:
        return cls(examples, model.inputs, model.arrays["sos"], model.window, step)

    def __len__(self) -> int:
        return len(self._starts)

    def filtered(self, which: Ints) -> Floats:
        return self._take(self._filtered, which)

    def unfiltered(self, which: Ints) -> Floats:
        return self._take(self._unfiltered, which)

    def batches(self, which: Ints | None = None) -> Iterator[Ints]:
        """These indices, or all, in pieces whose windows fit a processor's cache."""
        which = np.arange(len(self)) if which is None else which
        size = max(1, _BATCH_VALUES // (len(self._filtered) * self._window))
        return (which[first : first + size] for first in range(0, len(which), size))

    def measure(self, function: Callable[[Ints], Array], which: Ints | None = None) -> Array:
        """A function of each batch of indices, joined up again."""
        return np.concatenate([function(batch) for batch in self.batches(which)])

    def _take(self, signal: Floats, which: Ints) -> Floats:
        return sliding_window_view(signal, self._window, axis=1).swapaxes(0, 1)[self._starts[which]]
