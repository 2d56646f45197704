"""Serial ports: which there are, and opening one with an error that a clinician can act on."""

import errno
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import serial
from serial.tools import list_ports as system_ports

from myofit.dsp.errors import MyofitError

READ_TIMEOUT_S = 0.05
_WRITE_TIMEOUT_S = 0.1
_COMMON_BAUD = 115200
_WINDOWS_BUFFER_BYTES = 1 << 18


class Port(NamedTuple):
    name: str
    description: str = ""
    identity: str = ""
    """What stays the same when a USB device comes back under another name; empty if nothing does."""

    @property
    def is_bitalino(self) -> bool:
        return "bitalino" in f"{self.name} {self.description}".lower()


class _Serial(serial.Serial):
    def _reset_input_buffer(self) -> None:
        """pyserial calls this on opening, which would throw away the first samples."""
        if self.is_open and self.fully_open:
            super()._reset_input_buffer()  # type: ignore[misc]

    fully_open = False


def list_ports() -> list[Port]:
    """The ports that may have a device behind them, USB first."""
    found = sorted(system_ports.comports(), key=lambda port: (port.vid is None, port))
    return [
        Port(
            port.device,
            "" if port.description in ("n/a", port.name) else port.description,
            f"{port.vid}:{port.pid}:{port.serial_number}:{port.interface}" if port.serial_number else "",
        )
        for port in found
    ]


def open_port(name: str, baud: int) -> serial.Serial:
    """The port, for us alone. Reads wait 50 ms at most and writes 100 ms; both raise OSError on failure."""
    if not name:
        raise MyofitError(f"No serial port was chosen. Give one with --port. {_ports_found()}")
    port = _Serial(None, _COMMON_BAUD, timeout=READ_TIMEOUT_S, write_timeout=_WRITE_TIMEOUT_S, exclusive=True)
    port.port = name
    try:
        port.open()
    except (OSError, ValueError) as error:
        raise MyofitError(_explain(name, error)) from error
    port.fully_open = True
    if not set_baud(port, baud):
        port.close()
        raise MyofitError(f"The port {name} cannot run at {baud} baud. Choose the rate that the device uses.")
    with suppress(OSError, ValueError, NotImplementedError):
        if sys.platform == "win32":
            port.set_buffer_size(rx_size=_WINDOWS_BUFFER_BYTES)
        else:
            port.set_low_latency_mode(True)  # FTDI adapters otherwise hold bytes back for 16 ms
    return port


def set_baud(port: serial.Serial, baud: int) -> bool:
    """Change the speed of an open port, and say whether it can now talk to a device at that speed."""
    before = port.baudrate
    try:
        if baud != before:
            port.baudrate = baud
    except (OSError, ValueError, OverflowError, NotImplementedError):
        with suppress(OSError):
            port.baudrate = before
        is_virtual = str(Path(str(port.port)).resolve()).startswith(("/dev/pts/", "/dev/ttys"))
        return is_virtual
    return True


def _ports_found() -> str:
    names = [port.name for port in list_ports()]
    return f"Ports found: {', '.join(names)}." if names else "No serial port was found on this computer."


def _explain(name: str, error: Exception) -> str:
    code, text = getattr(error, "errno", None), str(error)
    if code == errno.ENOENT or "FileNotFoundError" in text:
        return f"The port {name} does not exist. Plug the device in, or choose another port. {_ports_found()}"
    if (
        code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text
    ):  # Windows denies access to a busy port
        return (
            f"The port {name} is busy. Close the other program that uses it, "
            "such as the Arduino serial monitor or OpenSignals, and try again."
        )
    if code in (errno.EACCES, errno.EPERM):
        return (
            f"You have no permission to use {name}. "
            "On Linux run `sudo usermod -aG dialout $USER`, then log out and in again."
        )
    if code == errno.EISDIR or "Inappropriate ioctl" in text:
        return f"{name} is not a serial port. Choose another. {_ports_found()}"
    return f"The port {name} could not be opened ({text}). Check that the device is on, or replug it."
