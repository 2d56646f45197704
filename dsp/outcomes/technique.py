"""How the simulated patient gets a movement out of a control scheme, as one who has been shown."""

import math

from myofit.dsp.gestures.model import REST
from myofit.dsp.outcomes.control import CLOSE, PRONATE, SUPINATE, Control
from myofit.dsp.patient import SimulatedPatient

_PAUSE_S = 0.8  # long enough to reverse an alternating hand, and to be at rest for a switch
_PULSE_S, _PULSE_EFFORT = 0.2, 0.8
_QUICK_S, _SLOW_S, _SLOW_EFFORT = 0.08, 0.3, 0.25
_SURE_S = 0.4  # by then the direction that is seen is that of this contraction
_ONE_SITE_BOTH_WAYS = ("alternating", "fast_slow")


class Technique:
    def __init__(self, patient: SimulatedPatient, control: Control) -> None:
        self._patient, self._control = patient, control
        self._movement, self._began_s = REST, 0.0
        self._switched_s = -math.inf

    def make(self, movement: str, effort: float, now_s: float, direction: float, at_wrist: bool) -> bool:
        """Work towards a movement of the hand, given which way it is seen to go and which joint it is.

        False while the patient is pausing or switching instead.
        """
        control = self._control
        if movement != self._movement:
            self._movement, self._began_s = movement, now_s
        if control.gestures:
            self._patient.perform(control.made_by.get(movement, movement), effort)
            return True
        if self._switching(movement, now_s, at_wrist):
            return False
        if control.scheme in _ONE_SITE_BOTH_WAYS and movement != REST:
            if now_s - self._began_s > _SURE_S and direction * (1 if movement == CLOSE else -1) < 0:
                self._began_s = now_s + _PAUSE_S
            effort = self._shaped(movement, effort, now_s - self._began_s)
        idle = movement == REST or control.scheme == "auto_close"
        self._patient.perform(REST if idle else control.made_by[movement], effort)
        return now_s >= self._began_s

    def _shaped(self, movement: str, effort: float, age_s: float) -> float:
        if age_s < 0:
            return 0.0
        if self._control.scheme != "fast_slow":
            return effort
        if (movement == CLOSE) == self._control.swapped:
            return _PULSE_EFFORT if age_s < _QUICK_S else effort
        return min(effort, _SLOW_EFFORT) if age_s < _SLOW_S else effort

    def _switching(self, movement: str, now_s: float, at_wrist: bool) -> bool:
        """Reach the other joint: rest, a short co-contraction, and rest again."""
        since_s = now_s - self._switched_s
        if since_s > 2 * _PAUSE_S:
            if movement == REST or at_wrist == (movement in (PRONATE, SUPINATE)):
                return False
            self._switched_s, since_s = now_s, 0.0
        effort = _PULSE_EFFORT * (_PAUSE_S - _PULSE_S <= since_s < _PAUSE_S)
        self._patient.set_efforts(effort, effort)
        return True
