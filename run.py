"""Install Myofit beside this file, then open it or test it. Needs nothing but Python 3.11 or later.

python run.py                  open the window
python run.py test [ARGUMENTS] run the tests
python run.py COMMAND ...      any `myofit` command
"""

from __future__ import annotations  # so that an old Python gets as far as being told

import hashlib
import os
import runpy
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def as_root(*command: str) -> bool:
    """Run a command with the rights to install, if they can be had."""
    if os.geteuid() != 0:
        if not shutil.which("sudo"):
            return False
        command = ("sudo", *(() if sys.stdin and sys.stdin.isatty() else ("-n",)), *command)
    return subprocess.run(command, stdout=sys.stderr).returncode == 0


def apt_install(*packages: str) -> bool:
    if not shutil.which("apt-get"):
        return False
    print(f"Installing system packages: {' '.join(packages)}", file=sys.stderr)
    as_root("apt-get", "update", "-qq")
    quietly = (
        "env",
        "DEBIAN_FRONTEND=noninteractive",
        "apt-get",
        "install",
        "-y",
        "-qq",
        "--no-install-recommends",
    )
    return as_root(*quietly, *packages)


def see_to_system_libraries() -> None:
    """Their lack is only reported here, since much works without them."""
    system = runpy.run_path(str(ROOT / "app" / "system_libraries.py"))
    missing = system["missing_libraries"](x11=True, sound=True)
    if missing and not apt_install(*missing.values()):
        print(f"Some system libraries are missing. {system['remedy'](missing)}", file=sys.stderr)


def has_environment() -> bool:
    """One that was cut short has no pip, nor has one whose Python was since upgraded or removed."""
    try:
        return subprocess.run([str(PYTHON), "-m", "pip", "--version"], capture_output=True).returncode == 0
    except OSError:
        return False


def make_environment() -> None:
    command = [sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT)]
    made = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if made.returncode == 0:
        return
    said = made.stdout + made.stderr
    if "ensurepip" not in said or not shutil.which("apt-get"):
        sys.exit(f"{said}Could not make {ENVIRONMENT}. Move this folder to where you may write.")
    package = f"python{sys.version_info.major}.{sys.version_info.minor}-venv"  # Debian ships this apart
    if not (apt_install(package) and subprocess.run(command).returncode == 0):
        sys.exit(f"Could not make .venv. Run:\n    sudo apt-get install -y {package}")


def install(extras: str) -> None:
    """Once, and again whenever the dependencies or Python change, or the folder moves."""
    setting = f"{ROOT} {sys.version_info[:2]}".encode(errors="replace")
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + setting).hexdigest()
    stamp = ENVIRONMENT / "installed"
    if PYTHON.exists() and stamp.exists() and stamp.read_text("ascii") in (state + extras, f"{state}[test]"):
        return
    print("Installing Myofit. The first time, this takes a few minutes.", file=sys.stderr)
    if not has_environment():
        make_environment()
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.run([*pip, "--editable", f".{extras}"], cwd=ROOT, stdout=sys.stderr).returncode:
        advice = " Windows also limits the length of paths: try a folder such as C:\\Myofit." * (
            os.name == "nt"
        )
        sys.exit(f"The installation failed, as pip says above. Check the network and run this again.{advice}")
    stamp.write_text(state + extras, "ascii")


def hand_over(*arguments: str, cwd: Path | None = None) -> int:
    """Run a module in the environment. Ctrl+C reaches it too, and it must be left to close its recording."""
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.run([str(PYTHON), "-P", "-m", *arguments], cwd=cwd).returncode


def main(arguments: list[str]) -> int:
    testing = arguments[:1] == ["test"]
    see_to_system_libraries()
    install("[test]" if testing else "")
    return hand_over("pytest", *arguments[1:], cwd=ROOT) if testing else hand_over("myofit.app", *arguments)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Myofit needs Python 3.11 or later. Get it from python.org, and run this again.")
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
