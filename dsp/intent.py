"""What the patient means: from the sites' levels, or a gesture, to commands for the hand and the wrist."""

from myofit.dsp.plan import SELF_OPENING_DRIVE, TWO_SITE_SCHEMES, Plan, Role
from myofit.dsp.schemes import Scheme
from myofit.dsp.settings import Settings
from myofit.dsp.state import Stateful
from myofit.dsp.switching import Switching
from myofit.dsp.tables import State

WRIST_DEG_PER_S = 120.0
WRIST_RANGE_DEG = 90.0
"""To either side of thumb up."""

_RESTING = Role()


class Intent(Stateful):
    """After each `step`, `wrist_drive`, `wrist_deg`, `grasp`, `table_state` and `cue` go into the frame."""

    STATE = ("wrist_deg", "grasp", "table_state", "_command", "_scheme", "_switching")

    def __init__(self, two_sites: bool) -> None:
        self._two_sites = two_sites
        self.wrist_drive = 0.0
        self.wrist_deg = 0.0
        self.grasp = 0
        self.table_state = 0
        self.cue = 0
        self._command = 0.0
        self._scheme, self._switching = Scheme(), Switching()
        self.plan = Plan.of(Settings(), two_sites)

    def configure(self, settings: Settings, hop_s: float, gestures: tuple[str, ...]) -> None:
        before, plan = self.plan, Plan.of(settings, self._two_sites, gestures)
        self.plan, self._wrist_speed, self._hop_s = plan, settings.wrist_speed, hop_s
        self.locking = plan.locking
        """Whether the hand keeps its grip while the patient relaxes."""
        self.relaxed_drive = 0.0 if plan.locking else SELF_OPENING_DRIVE
        self.drive_limits = (-settings.open_speed, settings.close_speed)
        self._scheme.configure(settings, plan, hop_s)
        self._switching.configure(settings, plan, hop_s)
        self._plain = plan.scheme == Plan.of(Settings(), self._two_sites).scheme and not (
            plan.swapped or plan.table
        )
        if plan != before:  # a contraction under way must not take on a new meaning
            self._switching.interrupt()
            self._switching.waiting = plan.locking and (self._switching.waiting or self._command != 0)
        if plan.scheme != before.scheme:
            self._scheme.restart()
        self.wrist_drive, self.table_state, self.cue = 0.0, self._switching.position, 0

    def step(
        self, close: float, open: float, gesture: int, speed: float, closure: float, holding: bool
    ) -> float:
        """The muscle term of the law for this hop."""
        switching = self._switching
        if self._plain and not (self.grasp or switching.waiting):
            self._command = level = close - open
            return level

        plan, scheme, turn = self.plan, self._scheme, 0.0
        scheme.cue = switching.cue = 0
        if plan.roles:
            role = plan.roles[gesture] if gesture >= 0 and speed > 0 else _RESTING
            close, open, strength = role.close, role.open, role.close - role.open
            command, turn = speed * strength, speed * role.wrist
            if strength > 0:
                switching.gesture(role.grasp, closure, holding)
        else:
            if plan.scheme not in TWO_SITE_SCHEMES:
                open = 0.0
            elif plan.swapped:
                close, open = open, close
            command = strength = scheme.command(close, open)
        self._command = command
        level = switching.step(close, open, command, strength, closure, holding)

        self.table_state = switching.position
        if switching.position >= State.WRIST_REST:
            level, turn = 0.0, turn - level
        if turn and plan.table:
            self.table_state = State.SUPINATION if turn > 0 else State.PRONATION
        self.wrist_drive = turn * self._wrist_speed
        turned = self.wrist_deg + self.wrist_drive * WRIST_DEG_PER_S * self._hop_s
        self.wrist_deg = min(max(turned, -WRIST_RANGE_DEG), WRIST_RANGE_DEG)
        self.grasp, self.cue = switching.grasp, switching.cue or scheme.cue
        return level

    def pause(self) -> None:
        """Take the place of `step` in a hop with no signal, or with the hand halted."""
        self.wrist_drive, self.cue, self._command = 0.0, 0, 0.0
        self._switching.interrupt()
