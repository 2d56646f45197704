"""What the patient means: from the sites' levels to one signed level for the hand."""

from myofit.dsp.settings import Settings
from myofit.dsp.state import Stateful

_SELF_OPENING_DRIVE = -0.5


class Intent(Stateful):
    def __init__(self, two_sites: bool) -> None:
        self._two_sites = two_sites
        self.wrist_drive = 0.0
        self.wrist_deg = 0.0
        self.grasp = 0
        self.table_state = 0
        self.cue = 0

    def configure(self, settings: Settings, hop_s: float, gestures: tuple[str, ...]) -> None:
        self.locking = self._two_sites
        """Whether the hand keeps its grip while the patient relaxes."""
        self.relaxed_drive = 0.0 if self.locking else _SELF_OPENING_DRIVE
        self.drive_limits = (-1.0, 1.0)

    def step(
        self, close: float, open: float, gesture: int, speed: float, closure: float, holding: bool
    ) -> float:
        """The muscle term of the law for this hop."""
        return close - open

    def pause(self) -> None:
        """Take the place of `step` in a hop with no signal, or with the hand halted."""
