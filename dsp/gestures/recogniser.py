"""Gesture recognition as a stage of the engine."""

import numpy as np

from myofit.dsp.arrays import Floats, Ints
from myofit.dsp.frames import Frames
from myofit.dsp.gestures.adaptation import Adaptation
from myofit.dsp.gestures.model import Model
from myofit.dsp.gestures.quick import QuickDecider
from myofit.dsp.gestures.vote import Voter
from myofit.dsp.sections import run_sections
from myofit.dsp.settings import Settings
from myofit.dsp.state import Stateful
from myofit.dsp.stream import Stream


class ModelFilter(Stateful):
    """A model's own filter, over (inputs, samples). It is part of the model, so no setting can upset it."""

    STATE = ("_origin", "_filter_state")

    def __init__(self, sos: Floats, inputs: int) -> None:
        self._sos = sos
        self._origin = np.zeros(0)
        self._filter_state = np.zeros((len(sos), inputs, 2))

    def process(self, samples: Floats) -> Floats:
        if not len(self._sos) or not samples.size:
            return samples
        if not self._origin.size:
            self._origin = samples[:, :1].copy()  # an electrode's offset must not arrive as a step
        filtered, self._filter_state = run_sections(self._sos, samples - self._origin, self._filter_state)
        return filtered


class Recogniser(Stateful):
    """Decides every `model.step` samples, one window at a time, so that no result depends on the blocks."""

    STATE = (
        "_filter",
        "_voter",
        "adaptation",
        "_recent",
        "_due",
        "_gesture",
        "_speed",
        "_probabilities",
        "_projection",
    )

    def __init__(self, model: Model, stream: Stream) -> None:
        model.check(stream)
        self._model = model
        self._columns = [stream.emg[index] for index in model.inputs]
        self._settings = Settings()
        self._filter = ModelFilter(model.arrays["sos"], len(model.inputs))
        usual = (model.classifier, model.features) == ("lda", "default")
        self._decider = QuickDecider(model) if usual else model
        self._voter = Voter(model, model.step)
        self.adaptation: Adaptation | None = None
        self._recent = np.zeros((2, len(model.inputs), model.window))  # unfiltered, filtered
        self._due = model.window
        self._gesture, self._speed = model.rest, 0.0
        self._probabilities = np.zeros(len(model.gestures))
        self._projection = np.zeros(2)

    def configure(self, settings: Settings) -> None:
        self._settings = settings
        if settings.gesture_adaptation and self._model.classifier == "lda":
            self.adaptation = self.adaptation or Adaptation(self._model)
        else:
            self.adaptation = None

    def process(self, samples: Floats, ends: Ints, frames: Frames) -> None:
        """Fill in the frames' gesture fields. Hop i ends after `ends[i]` of these conditioned samples."""
        model, unfiltered = self._model, samples.T[self._columns]
        joined = np.concatenate([self._recent, [unfiltered, self._filter.process(unfiltered)]], axis=2)
        awake = frames["valid"] & (frames["level"][:, self._columns].max(axis=1) >= self._settings.on_level)
        gestures, speeds = frames["gesture"], frames["gesture_speed"]
        probabilities, projections = frames["probabilities"], frames["projection"]
        for hop, end in enumerate(ends.tolist()):
            while self._due <= end:
                windows = joined[:, :, self._due : self._due + model.window].copy()
                self.decide(windows[0], windows[1], bool(awake[hop]))
                self._due += model.step
            gestures[hop], speeds[hop] = (self._gesture, self._speed) if awake[hop] else (model.rest, 0.0)
            probabilities[hop, : len(model.gestures)] = self._probabilities
            projections[hop] = self._projection
        self._recent = joined[:, :, -model.window :].copy()
        self._due -= len(samples)

    def decide(self, unfiltered: Floats, filtered: Floats, awake: bool = True) -> int:
        """One whole decision: features, classifier, fault watch, vote and speed."""
        model, decider = self._model, self.adaptation.model if self.adaptation else self._decider
        self._probabilities, place, amplitudes = decider.decide(filtered)
        self._projection = place[:2]
        gesture = self._gesture = self._voter.cast(self._probabilities, amplitudes, unfiltered)
        if gesture == model.rest:
            self._speed = 0.0
            return gesture  # rest never adapts: it would swallow gestures as they weaken
        self._speed = model.speed(gesture, amplitudes) if self._settings.gesture_proportional else 1.0
        if self.adaptation and awake and self._voter.certain:
            self.adaptation.follow(gesture, place)
        return gesture
