"""The safety rules that stand between the engine and a real hand."""

import logging
import threading
import time

import numpy as np

from myofit.devices.outputs.hand import Command, RealHand
from myofit.dsp.arrays import Floats
from myofit.dsp.calibration import Calibration
from myofit.dsp.control import sensor_kind
from myofit.dsp.errors import MyofitError
from myofit.dsp.faults import LONGEST_GAP_S, SignalCheck
from myofit.dsp.frames import Frames
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Stream

RELEASE_S = 1.5
LIGHTEN = "Use fewer channels, a lower rate or less overlap, or close other programs."

_TICK_S = 0.01
_LEAST_PAUSE_S = 0.003  # the Ability Hand's reply takes half of this
_LONGEST_STEP_S = 0.05
_RETRY_S = 0.5
_CLOSING_S = 5.0

_CONNECTING = "The hand is not connected yet. Wait a moment."
_READY = "Press Arm to let the hand move."
_RECONNECTED = "The hand is connected again. Press Arm to let it move."
_NO_SAMPLES = f"No samples came for {1000 * LONGEST_GAP_S:g} ms. Check the source's cable or link."
_STALE = f"This computer is more than {1000 * LONGEST_GAP_S:g} ms behind the signal. {LIGHTEN}"
_UNCALIBRATED = "The sites are not calibrated. Calibrate with the patient first."
_NOT_FINITE = "The control law gave a value that is not a number. Calibrate again."
_CLOSED = "The hand is disconnected. Connect it again."


class _StallTimer:
    """Cuts a drive that has kept one direction for too long, until it rests or turns."""

    def __init__(self) -> None:
        self.stalled = False
        self._direction = 0.0
        self._since = 0.0

    def limit(self, drive: float, now: float, timeout_s: float) -> float:
        if np.sign(drive) != self._direction or not drive:
            self._direction, self._since = np.sign(drive), now
        self.stalled = now - self._since >= timeout_s
        return 0.0 if self.stalled else drive


class Guard:
    """Drives a real hand while it is armed, and holds it still while it is not.

    Only the guard's own thread touches the port. It connects, reconnects and keeps watch by the clock,
    so the hand stops even if the control thread hangs, and no method but `close` ever waits for it.
    """

    def __init__(self, hand: RealHand, stream: Stream) -> None:
        self.title = hand.title
        self.armed = False
        self.reason = _CONNECTING
        """Why the hand is not armed."""
        self._hand, self._stream, self._check = hand, stream, SignalCheck(stream)
        self._lock = threading.Lock()
        self._wake, self._closed = threading.Event(), threading.Event()
        self._link_fault, self._signal_fault = _CONNECTING, _UNCALIBRATED
        self._sampled_at = self._release_until = -np.inf
        self._settings, self._wanted, self._sent, self._grip_n = Settings(), Command(), Command(), 0.0
        self._hand_timer, self._wrist_timer = _StallTimer(), _StallTimer()
        self._thread = threading.Thread(target=self._serve, name="hand", daemon=True)
        self._thread.start()

    @property
    def connected(self) -> bool:
        return not self._link_fault

    @property
    def obstacle(self) -> str:
        """Why the hand may not move just now; empty if it may."""
        silent = time.perf_counter() - self._sampled_at > LONGEST_GAP_S
        return self._link_fault or (_NO_SAMPLES if silent else self._signal_fault)

    @property
    def stalled(self) -> bool:
        """Whether the stall time-out has switched a motor off."""
        return self.armed and (self._hand_timer.stalled or self._wrist_timer.stalled)

    def feed(
        self,
        counts: Floats,
        frames: Frames,
        settings: Settings,
        calibration: Calibration | None,
        age_s: float,
    ) -> None:
        """Take what the control thread has just read, lost samples included, and the frames it gave.

        `age_s` is how long these samples had to wait for the engine.
        """
        fault, grip_n = _UNCALIBRATED, 0.0
        if calibration is not None and calibration.origin == "measured":
            fault = self._check.process(counts, settings, calibration, self._sent.drive)
            grip_n = self._check.grip_n(settings, calibration)
        if not all(np.isfinite(frames[name]).all() for name in ("u", "drive", "wrist_drive", "grasp")):
            fault = fault or _NOT_FINITE
        if age_s > LONGEST_GAP_S:
            fault = _STALE
        with self._lock:
            self._watch()  # before the time is renewed, in case both threads were held up
            if not np.isnan(counts).all():
                self._sampled_at = time.perf_counter()
            self._settings, self._signal_fault, self._grip_n = settings, fault, grip_n
            self._watch()
            if self.armed and len(frames):
                last = frames[-1]
                self._wanted = Command(float(last["drive"]), float(last["wrist_drive"]), int(last["grasp"]))
                self._wake.set()

    def arm(self) -> None:
        """Let the hand move. Only the user may ask for this."""
        with self._lock:
            if obstacle := self.obstacle:
                raise MyofitError(obstacle)
            if not self.armed:
                self._wanted, self._release_until = Command(grasp=self._wanted.grasp), -np.inf
                self._hand_timer, self._wrist_timer = _StallTimer(), _StallTimer()
                self.armed, self.reason = True, ""

    def stop(self, reason: str = "Stopped.") -> None:
        """Disarm: the hand keeps still and keeps its grip. This also ends a release."""
        with self._lock:
            self._release_until = -np.inf
            self._disarm(self._link_fault or reason)

    def release(self) -> None:
        """Disarm and open the hand, whatever the signal is doing."""
        with self._lock:
            if self._link_fault:
                raise MyofitError(self._link_fault)
            self._release_until = time.perf_counter() + RELEASE_S
            self._disarm("Released.")

    def close(self) -> None:
        """Stop the hand and let go of its port. Close the guard before a source whose port it shares."""
        with self._lock:
            self._closed.set()
        self._lose_link(_CLOSED)
        self._thread.join(_CLOSING_S)

    def _disarm(self, reason: str) -> None:
        self.armed, self.reason = False, reason
        self._wake.set()

    def _watch(self) -> None:
        if self.armed and (obstacle := self.obstacle):
            self._disarm(obstacle)

    def _lose_link(self, fault: str) -> None:
        with self._lock:
            self._link_fault = _CLOSED if self._closed.is_set() else fault
            self._sent, self._release_until = Command(), -np.inf
            self._disarm(self._link_fault)

    def _serve(self) -> None:
        greeting = _READY
        while not self._closed.is_set():
            try:
                self._hand.open(self._closed)
                with self._lock:
                    if not self._closed.is_set():
                        self._link_fault, self.reason, greeting = "", greeting, _RECONNECTED
                self._drive()
            except MyofitError as error:
                self._lose_link(str(error))
            except Exception as error:
                fault = f"The hand's link failed unexpectedly: {error}. Check its cable."
                if fault != self._link_fault:
                    logging.getLogger(__name__).exception("The hand's link failed")
                self._lose_link(fault)
            finally:
                self._hand.close()
            self._closed.wait(_RETRY_S)

    def _drive(self) -> None:
        last = time.perf_counter()
        while not self._closed.is_set():
            self._wake.clear()
            now = time.perf_counter()
            with self._lock:
                self._watch()
                command = self._command(now)
                self._sent = command or Command()
            if command is None:
                self._hand.hold()
            else:
                self._hand.move(command, min(now - last, _LONGEST_STEP_S))
            last = now
            time.sleep(_LEAST_PAUSE_S)
            self._wake.wait(_TICK_S - _LEAST_PAUSE_S)
        self._hand.hold()

    def _command(self, now: float) -> Command | None:
        """What the hand gets after the limits; None holds it still."""
        if not self.armed:
            return Command(drive=-1.0) if now < self._release_until else None
        settings, (drive, wrist_drive, grasp, _) = self._settings, self._wanted
        cap = 1.0 if sensor_kind(self._stream, settings) else settings.sensorless_drive
        drive = self._hand_timer.limit(min(max(drive, -cap), cap), now, settings.stall_timeout_s)
        wrist_drive = self._wrist_timer.limit(min(max(wrist_drive, -1.0), 1.0), now, settings.stall_timeout_s)
        # A capped drive bounds a motor's force, but only the speed at which a position runs into the object.
        headroom = max(0.0, 1 - max(self._grip_n, self._hand.grip_n) / settings.max_force)
        if self._hand.takes_positions or not headroom:
            drive = min(drive, headroom)
        return Command(drive, wrist_drive, grasp, too_tight=not headroom)
