"""Settings of the path from raw samples to levels and onsets."""

from dataclasses import dataclass

from myofit.dsp.settings.spec import setting


@dataclass(frozen=True)
class SignalSettings:
    """Signal"""

    window_ms: float = setting(
        60.0,
        "Window length Δt",
        "How much signal each estimate of effort looks at. Longer is steadier but slower.",
        unit="ms",
        limits=(20, 800),
        advised=(40, 80),
    )
    overlap: float = setting(
        0.75,
        "Window overlap",
        "The share of each window that the next one reuses. More overlap updates the hand more often.",
        limits=(0, 0.95),
        advised=(0.5, 0.75),
        step=0.01,
    )
    envelope: str = setting(
        "hilbert",
        "Envelope",
        "How effort is estimated from raw EMG. Bayesian follows a sudden change soonest.",
        choices={"mav": "Mean absolute", "rms": "RMS", "hilbert": "Hilbert", "bayes": "Bayesian"},
    )
    mains: str = setting(
        "auto",
        "Mains filter",
        "Removes hum. Automatic notches the hum found at calibration; 50 and 60 Hz notch every harmonic.",
        choices={"auto": "Automatic", "50": "50 Hz", "60": "60 Hz", "off": "Off"},
    )


@dataclass(frozen=True)
class OnsetSettings:
    """Onsets"""

    onset_threshold: float | str = setting(
        "auto",
        "Onset threshold",
        "How far above rest a contraction must rise. Automatic follows the calibration.",
        unit="× rest",
        limits=(1.2, 50),
        advised=(3, 10),
        step=0.1,
        choices={"auto": "Automatic"},
    )
    onset_release: float = setting(
        0.8,
        "Release threshold",
        "A contraction ends below this share of the onset threshold.",
        unit="× onset",
        limits=(0.2, 1),
        advised=(0.5, 0.9),
        step=0.01,
    )
    onset_window_ms: float = setting(
        30.0,
        "Onset window",
        "How much signal the onset detector averages. Longer ignores brief spikes but marks onsets later.",
        unit="ms",
        limits=(5, 500),
        advised=(20, 60),
    )
    onset_hold_ms: float = setting(
        200.0,
        "Onset hold",
        "A pause shorter than this does not end a contraction.",
        unit="ms",
        limits=(0, 2000),
        advised=(100, 250),
        step=5,
    )
    onset_shortest_ms: float = setting(
        60.0,
        "Shortest contraction",
        "A briefer burst is not counted. One that barely passes the threshold needs three times as long.",
        unit="ms",
        limits=(0, 1000),
        advised=(40, 100),
        step=5,
    )
    onset_gate: bool = setting(
        False,
        "Move only during contractions",
        "A site drives the hand only between its onset and its offset. Calmer at rest, but slower to start.",
    )
