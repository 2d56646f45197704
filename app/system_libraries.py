"""The system libraries that Qt and PortAudio need on Linux, and the line that installs them.

The set-up script loads this file before anything is installed, so it imports only the standard library.
"""

import ctypes
import shutil
import sys
from pathlib import Path

_DEBIAN_PACKAGES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_FOR_X11 = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
_FOR_SOUND = {"libportaudio.so.2": "libportaudio2"}


def missing_libraries(x11: bool, sound: bool) -> dict[str, str]:
    """Each library that cannot be loaded, with the Debian package that has it."""
    if sys.platform != "linux":
        return {}
    wanted = _DEBIAN_PACKAGES | (_FOR_X11 if x11 else {}) | (_FOR_SOUND if sound else {})
    missing = {library: package for library, package in wanted.items() if not _loads(library)}
    if "libfontconfig.so.1" in missing and not Path("/usr/share/fonts").is_dir():
        missing["a font"] = "fonts-dejavu-core"
    return missing


def remedy(missing: dict[str, str]) -> str:
    if shutil.which("apt-get"):
        sudo = "sudo " * bool(shutil.which("sudo"))
        line = f"{sudo}apt-get update && {sudo}apt-get install -y {' '.join(missing.values())}"
        return f"Run{'' if sudo else ' as root'}:\n    {line}"
    return f"Install the packages that provide {', '.join(missing)}."


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
