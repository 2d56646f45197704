"""Settings of spectral subtraction."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DenoiseSettings:
    """Noise removal"""
