"""Gesture recognition as a stage of the engine."""

import numpy as np

from myofit.dsp.arrays import Floats, Ints
from myofit.dsp.frames import Frames
from myofit.dsp.gestures.features import default_features
from myofit.dsp.gestures.model import Model
from myofit.dsp.gestures.vote import VOTERS, vote
from myofit.dsp.settings import Settings
from myofit.dsp.state import Stateful
from myofit.dsp.stream import Stream


class Recogniser(Stateful):
    STATE = ("_recent", "_due", "_choices", "_confidences", "_probabilities", "_gesture")

    def __init__(self, model: Model, stream: Stream) -> None:
        model.check(stream)
        self._model, self._emg, self._settings = model, stream.emg, Settings()
        self._recent = np.zeros((len(self._emg), model.window))
        self._due = model.window
        self._choices = np.full(VOTERS, model.rest)
        self._confidences = np.zeros(VOTERS)
        self._probabilities = np.zeros(len(model.gestures))
        self._gesture = model.rest

    def configure(self, settings: Settings) -> None:
        self._settings = settings

    def process(self, samples: Floats, ends: Ints, frames: Frames) -> None:
        model = self._model
        joined = np.concatenate([self._recent, samples[:, self._emg].T], axis=1)
        for hop, end in enumerate(ends):
            while self._due <= end:
                window = joined[:, self._due : self._due + model.window].copy()
                features = default_features(window - window.mean(axis=1, keepdims=True), 1e-9)
                scores = features @ model.arrays["weights"] + model.arrays["bias"]
                odds = np.exp(scores - scores.max())
                self._probabilities = odds / odds.sum()
                self._choices = np.append(self._choices[1:], scores.argmax())
                self._confidences = np.append(self._confidences[1:], self._probabilities.max())
                self._gesture = vote(self._choices.tolist(), self._confidences.tolist(), model.rest)
                self._due += model.step
            level = frames["level"][hop, self._emg].max()
            awake = frames["valid"][hop] and level >= self._settings.on_level
            frames["gesture"][hop] = self._gesture if awake else model.rest
            frames["gesture_speed"][hop] = min(level, 1) * (frames["gesture"][hop] != model.rest)
            frames["probabilities"][hop, : len(model.gestures)] = self._probabilities
        self._recent = joined[:, -model.window :].copy()
        self._due -= len(samples)
