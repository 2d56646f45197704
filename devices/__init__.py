"""Sources, outputs and file formats."""

from myofit.devices.formats.opening import open_recording

__all__ = ["open_recording"]
