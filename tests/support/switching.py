"""A patient's attempts, as scripts of (close, open, seconds), and a hand to try them on."""

import numpy as np

from myofit.dsp.control import Controller
from myofit.dsp.cues import Cue
from myofit.dsp.events import HandMode
from myofit.dsp.frames import frame_dtype
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Channel, Stream
from myofit.dsp.windows import Timing

RATE_HZ = 1000.0


def rest(seconds=0.8):
    return [(0, 0, seconds)]


def closing(seconds, effort=0.6):
    return [(effort, 0, seconds), *rest()]


def opening(seconds, effort=0.6):
    return [(0, effort, seconds), *rest()]


GRIP = closing(1.2)
OPEN_FULLY = opening(1.0, 0.8)
ATTEMPTS = {
    Cue.SHORT_CO_CONTRACTION: [(0.6, 0.6, 0.25), *rest()],
    Cue.LONG_CO_CONTRACTION: [(0.6, 0.6, 0.9), *rest()],
    Cue.DOUBLE_IMPULSE: [(0, 0.6, 0.2), *rest(0.2), *opening(0.2)],
    Cue.HOLD_OPEN: opening(2.0),
    Cue.SHORT_OPEN: opening(0.2),
    Cue.LONG_OPEN: opening(0.9),
}


def cues(frames):
    return [Cue(int(cue)) for cue in frames["cue"] if cue]


class Bench:
    """The engine's control half, given levels or gestures directly."""

    def __init__(self, sites=2, gestures=(), real=False, **settings):
        stream = Stream(RATE_HZ, (Channel("Flexor", "close"), Channel("Extensor", "open"))[:sites])
        self.controller, self.gestures, self.mode = Controller(stream), gestures, HandMode(real=real)
        self.sites, self.settings = sites, Settings()
        self.set(**settings)
        self.play(rest(0.1))

    def set(self, **values):
        self.settings = self.settings.changed(values)
        self.timing = Timing.of(self.settings, RATE_HZ)
        self.controller.configure(self.settings, self.timing, self.mode, self.gestures)

    def play(self, *scripts, valid=True):
        """A step may also be (gesture, speed, seconds)."""
        pieces = []
        for first, second, seconds in (step for script in scripts for step in script):
            frames = np.zeros(max(1, round(seconds / self.timing.hop_s)), frame_dtype(2))
            frames["valid"], frames["gesture"] = valid, -1
            if isinstance(first, str):
                frames["gesture"], frames["gesture_speed"] = self.gestures.index(first), second
            else:
                frames["close_level"], frames["open_level"] = first, second * (self.sites == 2)
            pieces.append(frames)
        frames = np.concatenate(pieces)
        self.controller.process(frames)
        self.last = frames[-1]
        return frames
