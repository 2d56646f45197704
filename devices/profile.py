"""A profile: all that is needed to carry on with a patient next time, as one JSON file."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from myofit.devices.atomic import writing
from myofit.devices.source import SourceSpec
from myofit.devices.stored import blaming, build, read_document
from myofit.dsp.calibration import Calibration
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Channel

FORMAT = "Myofit profile"
VERSION = 1


@dataclass(frozen=True)
class Profile:
    settings: Settings
    calibration: Calibration | None = None
    source: SourceSpec | None = None
    channels: tuple[Channel, ...] = ()
    """The channels, with their roles, that the calibration and the model were made on."""
    model: dict[str, Any] | None = None
    """The gesture model, as `Model.to_dict()` gives it."""
    rate_hz: float | None = None
    """The sample rate at which the calibration was made."""


@dataclass(frozen=True)
class _Stored:
    settings: dict[str, Any]
    calibration: Calibration | None = None
    source: SourceSpec | None = None
    channels: tuple[Channel, ...] = ()
    model: dict[str, Any] | None = None
    rate_hz: float | None = None


def load_profile(path: Path) -> Profile:
    """Settings that the file leaves out take their defaults."""
    document = read_document(path, FORMAT, VERSION)
    with blaming(path):
        stored = build(_Stored, document, "profile")
        calibration, channels = stored.calibration, stored.channels
        if calibration and channels and len(calibration.channels) != len(channels):
            raise ValueError(f"it has {len(channels)} channels but levels for {len(calibration.channels)}")
        if calibration and any(levels.maximum <= levels.rest for levels in calibration.channels):
            raise ValueError("its calibration has a maximum that is not above rest")
        settings = Settings(**stored.settings)
        return Profile(settings, calibration, stored.source, channels, stored.model, stored.rate_hz)


def save_profile(profile: Profile, path: Path, overwrite: bool = False) -> None:
    document = {
        "format": FORMAT,
        "version": VERSION,
        "settings": profile.settings.to_dict(),
        "source": profile.source and asdict(profile.source),
        "rate_hz": profile.rate_hz,
        "channels": [asdict(channel) for channel in profile.channels],
        "calibration": profile.calibration and profile.calibration.to_dict(),
        "model": profile.model,
    }
    with writing(path, overwrite) as scratch:
        scratch.write_text(json.dumps(document, indent=2, allow_nan=False) + "\n", encoding="ascii")
