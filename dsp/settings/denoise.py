"""Settings of spectral subtraction."""

from dataclasses import dataclass

from myofit.dsp.settings.spec import setting


@dataclass(frozen=True)
class DenoiseSettings:
    """Noise removal"""

    denoise: bool = setting(
        False,
        "Remove steady noise",
        "Subtracts the noise heard at rest during calibration. Quieter at rest, but about 50 ms slower.",
    )
    denoise_strength: float = setting(
        4.0,
        "Over-subtraction",
        "How many times the resting noise is taken away. More is quieter at rest but swallows weak efforts.",
        unit="× noise",
        limits=(1, 10),
        advised=(3, 5),
        step=0.1,
    )
    denoise_floor_db: float = setting(
        -25.0,
        "Spectral floor",
        "The most that any frequency is turned down. Lower is quieter but leaves a more uneven remainder.",
        unit="dB",
        limits=(-60, 0),
        advised=(-30, -15),
    )
