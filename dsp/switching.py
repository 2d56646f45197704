"""Runs a grasp table: which joint the patient's command moves, and in which grasp."""

from myofit.dsp.cues import Cue
from myofit.dsp.plan import Plan
from myofit.dsp.settings import Settings
from myofit.dsp.state import Stateful
from myofit.dsp.tables import CO_CONTRACTIONS, Move, Pick, State
from myofit.dsp.triggers import CoContraction, Impulses

OPEN_STOP = 0.05
"""Up to this closure the hand counts as fully open."""
BARELY_CLOSED = 0.25
"""Up to this closure a gesture may still change the grasp, as its first decisions are the least sure."""

_ENDS_CO_CONTRACTION = (*CO_CONTRACTIONS, Cue.CO_TOO_SHORT, Cue.CO_TOO_LONG)


class Switching(Stateful):
    STATE = (
        "position", "grasp", "waiting", "_co_contraction", "_impulses",
        "_active", "_began_open", "_began_holding", "_idle_s", "_gestured", "_refused",
    )  # fmt: skip

    def __init__(self) -> None:
        self.position = 0
        """The table's state."""
        self.grasp = 0
        self.waiting = False
        """Nothing moves until the patient has relaxed."""
        self.cue = 0
        self._co_contraction, self._impulses = CoContraction(), Impulses()
        self._active = False
        self._began_open = False
        self._began_holding = False
        self._idle_s = 0.0
        self._gestured = False
        self._refused = False

    def configure(self, settings: Settings, plan: Plan, hop_s: float) -> None:
        self._table, self._cycle, self._reachable = plan.table, plan.cycle, plan.grasps
        self._hop_s, self._return_s = hop_s, settings.wrist_return_ms / 1000
        self._co_contraction.configure(settings, hop_s)
        self._impulses.configure(settings, hop_s)
        if not plan.table:
            self.position = State.GRASP_REST

    def interrupt(self) -> None:
        """Forget any attempt under way. What is left of its contraction moves nothing."""
        self.waiting = self.waiting or self._active
        self._active = False
        self._co_contraction.restart()
        self._impulses.restart()

    def step(
        self, close: float, open: float, command: float, strength: float, closure: float, holding: bool
    ) -> float:
        """The part of `command` that may move the present joint. Triggers see it as `strength`."""
        active, at_stop = close > 0 or open > 0, closure <= OPEN_STOP
        if not active:
            self.waiting = self._refused = False
        if self.grasp not in self._reachable and at_stop and not holding:
            self.grasp = 0
        if not self._table:
            return 0.0 if self.waiting else command
        if active and not self._active:
            self._began_open, self._began_holding = at_stop, holding
        self._active = active
        if not self.waiting:
            self._listen(close, open, strength, at_stop, holding)

        co_contraction = self._co_contraction
        guarded = self.position < State.WRIST_REST and holding and (self._began_holding or command < 0)
        if self.waiting or co_contraction.engaged or (co_contraction.deciding and guarded):
            command = 0.0
        resting = Move.REST_AT_STOP if at_stop else Move.REST
        move = Move.CLOSE if command > 0 else Move.OPEN if command < 0 else resting
        self.position = self._table[State(self.position)].get(move, self.position)
        return command

    def gesture(self, grasp: int, closure: float, holding: bool) -> None:
        """Follow a closing gesture. Plain closing (0) leaves a grasp that a trigger picked as it is."""
        if grasp == self.grasp or not (grasp or self._gestured) or self.waiting:
            return
        if not holding and closure <= BARELY_CLOSED:
            self.grasp, self._gestured, self.cue = grasp, True, Cue.GESTURE
        elif not self._refused:
            self._refused, self.cue = True, Cue.HOLDING if holding else Cue.NOT_OPEN

    def _listen(self, close: float, open: float, strength: float, at_stop: bool, holding: bool) -> None:
        row = self._table[State(self.position)]
        cue = self._co_contraction.step(close, open, row)
        if self._co_contraction.engaged or cue in _ENDS_CO_CONTRACTION or self.position >= State.WRIST_REST:
            self._impulses.restart()
        else:
            impulse = self._impulses.step(-strength, at_stop, row)
            cue = impulse if impulse in row or not cue else cue
        self._idle_s = self._idle_s + self._hop_s if Cue.IDLE in row and not self._active else 0.0
        if self._idle_s >= self._return_s:
            cue = Cue.IDLE
        if cue in row or cue in _ENDS_CO_CONTRACTION:
            self.interrupt()
        if cue in row:
            cue = self._switch(cue, row[cue], holding)
        self.cue = cue or self.cue

    def _switch(self, trigger: Cue, entry: State | Pick, holding: bool) -> Cue:
        if isinstance(entry, State):
            self.position = entry
            return trigger
        if holding:
            return Cue.HOLDING
        if trigger in CO_CONTRACTIONS and not self._began_open:
            return Cue.NOT_OPEN
        if entry == Pick.NEXT_GRASP:
            self.grasp = next((grasp for grasp in self._cycle if grasp > self.grasp), 0)
        else:
            self.grasp = 0 if self.grasp == entry - Pick.POWER_GRASP else entry - Pick.POWER_GRASP
        self._gestured = False
        if self.position >= State.WRIST_REST:
            self.position = State.GRASP_REST
        return trigger
