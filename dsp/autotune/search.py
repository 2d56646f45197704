"""The search. It sees the first part of a recording, and its proposals are scored on the rest."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.autotune.figures import Figures, Judge, overshoot_pct
from myofit.dsp.autotune.law import best_law
from myofit.dsp.autotune.truth import true_contractions
from myofit.dsp.calibration import Calibration
from myofit.dsp.conditioning import Conditioner
from myofit.dsp.contractions import Contraction, contractions
from myofit.dsp.engine import Engine
from myofit.dsp.errors import MyofitError
from myofit.dsp.filters import raw_emg
from myofit.dsp.frames import Frames
from myofit.dsp.settings import Settings
from myofit.dsp.sites import sites
from myofit.dsp.stream import Stream

LONGEST_S = 180.0
FEWEST_CONTRACTIONS = 4

_SEEN_SHARE = 0.6
_WORTH_CHANGING = 0.03
_WINDOWS_MS = (30, 40, 50, 60, 70, 80, 100, 130)
_OVERLAPS = (0.5, 0.75, 0.9)
_ON_LEVELS = (0.05, 0.06, 0.07, 0.08, 0.09, 0.1, 0.125, 0.15, 0.2, 0.25)
_ONSET_THRESHOLDS = ("auto", 3, 4, 6, 9, 13)
_ON_MARGIN = 0.7
"""A lower on line, or the jumpy Bayesian envelope, must stay calm at rest at this share of the line."""


class Goal(NamedTuple):
    """How much the two figures count, and the most that each may become, as a multiple of what it was."""

    reaction_weight: float
    ripple_weight: float
    most_reaction: float
    most_ripple: float


GOALS = {
    "quicker": Goal(1, 0.15, 1.0, 1.4),
    "balanced": Goal(1, 1, 1.02, 1.0),
    "steadier": Goal(0.15, 1, 1.5, 1.0),
}


class Proposal(NamedTuple):
    settings: Settings
    figures: Figures
    frames: Frames


class Tuned(NamedTuple):
    """Figures and frames are of the part that the search did not see. Samples count at `stream`'s rate."""

    before: Proposal
    after: dict[str, Proposal]
    stream: Stream
    contractions: list[Contraction]


class _Trial(NamedTuple):
    settings: Settings
    halves: list[Figures]
    """The figures on each half of what the search sees, so that luck is not taken for a gain."""


def auto_tune(
    stream: Stream,
    counts: Floats,
    settings: Settings,
    calibration: Calibration,
    progress: Callable[[float], None] = lambda share: None,
) -> Tuned:
    """A proposal for each of GOALS."""
    search = _Search(stream, counts, settings, calibration)
    envelopes = list(search.envelopes())
    trials: list[_Trial] = []
    for done, candidate in enumerate(envelopes):
        progress(done / len(envelopes))
        trials += search.trials(candidate)
    onsets = search.onset_threshold()
    after = {name: search.judged(search.best(trials, goal).changed(onsets)) for name, goal in GOALS.items()}
    return Tuned(search.judged(settings), after, search.stream, search.unseen.contractions)


class _Search:
    def __init__(self, stream: Stream, counts: Floats, settings: Settings, calibration: Calibration) -> None:
        """Only the sites are kept, conditioned once for all the runs of the engine."""
        kept = [site.channel for site in sites(stream)]
        own = Stream(stream.rate_hz, tuple(stream.channels[index] for index in kept))
        conditioner = Conditioner(own)
        self._samples, lost = conditioner.process(counts[:, kept])
        physical = (replace(channel, scale=1.0, offset=0.0, limits=None) for channel in own.channels)
        self.stream = Stream(conditioner.rate_hz, tuple(physical))
        self._sites, self._settings = sites(self.stream), settings
        self._calibration = replace(
            calibration, channels=tuple(calibration.channels[index] for index in kept)
        )
        long_enough = len(self._samples) > max(2 * self.stream.rate_hz, 100)
        truth = (
            true_contractions(self.stream, self._samples, settings, self._calibration) if long_enough else []
        )
        self._samples[lost] = np.nan
        efforts = _efforts(truth)
        if len(efforts) < FEWEST_CONTRACTIONS:
            raise MyofitError(
                f"Auto-tune found {len(efforts)} contractions, and needs {FEWEST_CONTRACTIONS} or more. "
                "Record about a minute of contractions, with full rest between them."
            )
        seen = round(_SEEN_SHARE * len(efforts))
        middle, self._split = ((efforts[at - 1][1] + efforts[at][0]) // 2 for at in (seen // 2, seen))
        bounds = itertools.pairwise((0, middle, self._split, len(self._samples)))
        *self._halves, self.unseen = (Judge(truth, self.stream.rate_hz, *span) for span in bounds)
        self._overshoot = overshoot_pct(settings, self.stream.rate_hz)
        frames = self._engine(settings).process(self._samples[: self._split]).frames
        self._before = [
            half.figures(frames["sample"], self._levels(frames, settings), 0) for half in self._halves
        ]

    def _engine(self, settings: Settings) -> Engine:
        return Engine(self.stream, settings, self._calibration)

    def _levels(self, frames: Frames, settings: Settings, margin: float = 1.0) -> dict[int, Floats]:
        """The sites' levels under these lines, which spares a run of the engine for each on level."""
        level = frames["level"] / margin
        return {site.channel: site.level(level[:, site.channel], frames, settings) for site in self._sites}

    def envelopes(self) -> Iterator[Settings]:
        now = self._settings
        yield now
        methods = ("mav", "rms", "hilbert") if raw_emg(self.stream) else (now.envelope,)
        for method, window_ms, overlap in itertools.product(methods, _WINDOWS_MS, _OVERLAPS):
            if 5 <= window_ms * (1 - overlap) + 1e-9 <= 26:
                yield now.changed({"envelope": method, "window_ms": window_ms, "overlap": overlap})
        if raw_emg(self.stream):
            yield now.changed({"envelope": "bayes", "window_ms": 60, "overlap": 0.75})

    def trials(self, envelope: Settings) -> Iterator[_Trial]:
        frames = self._engine(envelope).process(self._samples[: self._split]).frames
        samples, was_on = frames["sample"], self._settings.on_level
        for on in sorted({*_ON_LEVELS, was_on}):
            lines = {
                site.setting("on_level"): round(max(site.lines(envelope)[1] + on - was_on, _ON_LEVELS[0]), 3)
                for site in self._sites
            }
            if any(lines[site.setting("on_level")] > 0.8 * site.lines(envelope)[2] for site in self._sites):
                continue
            candidate = envelope.changed(lines)
            levels = self._levels(frames, candidate)
            cautious = (
                self._levels(frames, candidate, _ON_MARGIN)
                if on < was_on or candidate.envelope == "bayes"
                else levels
            )
            halves = [
                Figures(
                    half.reaction_ms(samples, levels),
                    half.ripple_pct(samples, levels),
                    half.false_activations(samples, cautious),
                    0,
                )
                for half in self._halves
            ]
            yield _Trial(candidate, halves)

    def best(self, trials: list[_Trial], goal: Goal) -> Settings:
        """The cheapest trial that keeps the goal's bounds, with gains that overshoot no more than before."""
        costs = [(self._cost(trial, goal), index) for index, trial in enumerate(trials)]
        for _, index in sorted(each for each in costs if each[0] < -_WORTH_CHANGING):
            settings, overshoot = best_law(trials[index].settings, self.stream.rate_hz, self._overshoot)
            if overshoot <= self._overshoot:
                return settings
        return best_law(self._settings, self.stream.rate_hz, self._overshoot)[0]

    def _cost(self, trial: _Trial, goal: Goal) -> float:
        """On the worse half; below 0 is better than before."""
        costs = []
        for was, now in zip(self._before, trial.halves, strict=True):
            reaction = (now.reaction_ms + 1) / (was.reaction_ms + 1)
            ripple = (now.ripple_pct + 0.01) / (was.ripple_pct + 0.01)
            if (
                reaction > goal.most_reaction
                or ripple > goal.most_ripple
                or now.false_activations > was.false_activations
            ):
                return math.inf
            calm = (now.false_activations + 3) / (was.false_activations + 3)
            costs.append(
                goal.reaction_weight * math.log(reaction)
                + goal.ripple_weight * math.log(ripple)
                + math.log(calm)
            )
        return max(costs)

    def onset_threshold(self) -> dict[str, float | str]:
        """The threshold that counts the seen contractions best; the present one if none does better."""
        truth = [each for half in self._halves for each in half.contractions]

        def mistakes(threshold: float | str) -> int:
            engine = self._engine(self._settings.changed({"onset_threshold": threshold}))
            found = contractions(engine.process(self._samples[: self._split]).edges + engine.finish())
            hits = sum(
                any(
                    each.channel == true.channel and each.start < true.stop and true.start < each.stop
                    for each in found
                )
                for true in truth
            )
            return len(truth) - hits + abs(len(found) - hits)

        if self._settings.onset_gate:  # then it moves the hand, and the trials assumed the present one
            return {}
        return {"onset_threshold": min((self._settings.onset_threshold, *_ONSET_THRESHOLDS), key=mistakes)}

    def judged(self, settings: Settings) -> Proposal:
        frames = self._engine(settings).process(self._samples).frames
        levels = {site.channel: frames[site.field] for site in self._sites}
        figures = self.unseen.figures(frames["sample"], levels, overshoot_pct(settings, self.stream.rate_hz))
        return Proposal(settings, figures, frames[frames["sample"] > self._split])


def _efforts(truth: list[Contraction]) -> list[tuple[int, int]]:
    """The spans in which any site contracts."""
    spans: list[tuple[int, int]] = []
    for start, stop, _ in truth:
        if spans and start <= spans[-1][1]:
            spans[-1] = (spans[-1][0], max(stop, spans[-1][1]))
        else:
            spans.append((start, stop))
    return spans
