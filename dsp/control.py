"""The engine's second half: the control law, its limits and the simulated hand, hop by hop."""

import math

from myofit.dsp.events import HandMode
from myofit.dsp.feedback import CONTACT_LEVEL, Feedback, SlipReflex
from myofit.dsp.frames import Frames, control_dtype
from myofit.dsp.hand import FULL_FEEDBACK_N, Hand, Motor
from myofit.dsp.intent import Intent
from myofit.dsp.objects import DROPPED, MATERIALS, GraspedObject
from myofit.dsp.settings import Settings
from myofit.dsp.state import Stateful
from myofit.dsp.stream import Kind, Stream
from myofit.dsp.windows import Timing

LANDING_S = 0.15
_INPUTS = ("valid", "close_level", "open_level", "gesture", "gesture_speed", "piezo_level", "slip")


def sensor_kind(stream: Stream, settings: Settings) -> Kind | None:
    """The kind of sensor that gives the feedback, or None where the simulated hand does."""
    if stream.feedback is None or settings.feedback == "model":
        return None
    return "piezo" if stream.channels[stream.feedback].kind in ("raw", "piezo") else "force"


class Controller(Stateful):
    STATE = (
        "intent", "hand", "object", "_feedback", "_reflex",
        "_landed", "_holding", "_grip", "_drive", "_locked",
    )  # fmt: skip

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self.intent = Intent(two_sites=stream.open is not None)
        self.hand = Hand()
        self.object = GraspedObject()
        self._feedback = Feedback()
        self._reflex = SlipReflex()
        self._landed = 0.0
        self._holding = False
        self._grip = 0.0
        self._drive = 0.0
        self._locked = True

    def configure(
        self, settings: Settings, timing: Timing, mode: HandMode, gestures: tuple[str, ...]
    ) -> None:
        self._mode, self._hop_s = mode, timing.hop_s
        self.intent.configure(settings, timing.hop_s, gestures)
        self.hand.configure(settings, timing.hop_s)
        self.object.material = MATERIALS[settings.object]
        self._feedback.configure(settings, timing)
        self._reflex.configure(settings, timing.hop_s)
        self._sensor = sensor_kind(self._stream, settings)
        self._sensorless = mode.real and self._sensor is None  # simulated touch must not steer a real hand
        self._alpha, self._beta = settings.alpha, 0.0 if self._sensorless else settings.beta
        self._adaptive = settings.adaptive and not self._sensorless
        self._landing = 1 - math.exp(-timing.hop_s / LANDING_S)
        cap = settings.sensorless_drive if self._sensorless else 1.0
        fastest_opening, fastest_closing = self.intent.drive_limits
        self._lowest = max(-cap, fastest_opening)
        self._firmest = min(cap, settings.max_force / Motor.of(settings).stall_force_n)
        self._fastest = min(self._firmest, fastest_closing)

    def process(self, frames: Frames) -> None:
        """Fill in the control fields of frames that already hold their levels."""
        rows = list(map(self._step, *(frames[name].tolist() for name in _INPUTS)))
        frames.view(control_dtype(frames.dtype))["control"] = rows

    def _step(
        self, valid: bool, close: float, open: float, gesture: int, speed: float, piezo: float, slip: float
    ) -> tuple[float, ...]:
        """One hop. The hand first catches up, under the last hop's drive."""
        hand, intent, thing = self.hand, self.intent, self.object
        force = hand.advance(self._drive, self._locked, thing.condition < DROPPED)
        modelled = self._feedback.model(force / FULL_FEEDBACK_N)
        if self._sensor is None:
            piezo, slip = modelled, thing.vibration
        delayed = self._feedback.delay(piezo)
        touching = delayed > CONTACT_LEVEL
        self._landed += self._landing * (touching - self._landed)
        closure = hand.position / hand.travel

        alpha, beta = self._alpha, self._beta
        if self._adaptive:
            alpha *= (1 + beta * self._landed) / (1 + beta)
        running = valid and not self._mode.halted
        if running:
            level = intent.step(close, open, gesture, speed, closure, self._holding)
        else:
            level = 0.0
            intent.pause()
        u = alpha * level - beta * delayed
        u = 1.0 if u > 1 else -1.0 if u < -1 else u
        self._drive = drive = self._limit(u, level, piezo, slip, touching) if running else 0.0
        self._locked = intent.locking or not running

        if self._mode.handling != "off":
            thing.handle(hand.force, self._hop_s)
            if self._mode.handling == "auto":
                thing.play(hand.force, drive < 0 and level <= 0, closure == 0, self._hop_s)
        return (
            level, piezo, delayed, alpha, beta, u, drive,
            hand.speed, hand.current, hand.force, closure, thing.condition, slip,
            intent.wrist_drive, intent.wrist_deg, intent.grasp, intent.table_state, intent.cue,
        )  # fmt: skip

    def _limit(self, u: float, level: float, piezo: float, slip: float, touching: bool) -> float:
        """From the law to the drive: the scheme's rules, the slip reflex and the caps."""
        locking = self.intent.locking
        if level > 0:
            drive = 0.0 if locking and u < 0 else u
        else:
            drive = self._alpha * level if level < 0 else self.intent.relaxed_drive
        opening = drive < 0 and level <= 0

        if self._sensorless:
            self._holding = drive > 0 or (self._holding and self.hand.position > 0)
        elif self._sensor == "piezo":  # it fades during a hold, so only opening ends one
            self._holding = not opening and (touching or self._holding)
        else:
            self._holding = touching
        if self._holding and self._adaptive and not opening:
            self._grip = max(self._grip, drive) if self._sensor == "piezo" else piezo
            drive = self._reflex.tighten(drive, slip, self._grip, locking)
        else:
            self._grip = 0.0
            self._reflex.let_go()
        self._reflex.listen(slip)
        highest = self._firmest if touching and not self._sensorless else self._fastest
        return highest if drive > highest else self._lowest if drive < self._lowest else drive
