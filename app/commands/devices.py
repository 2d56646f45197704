"""`myofit devices`: what is plugged in."""

import argparse

from myofit.app.commands import Commands, Result
from myofit.devices.ports import list_ports
from myofit.devices.sound import list_inputs
from myofit.dsp.errors import MyofitError


def register(commands: Commands) -> None:
    commands.add("devices", "list the serial ports and sound inputs", run)


def run(args: argparse.Namespace) -> Result:
    ports, notes = list_ports(), []
    try:
        inputs = list_inputs()
    except MyofitError as error:
        inputs, notes = [], [str(error)]
    data = {
        "ports": [{"name": port.name, "description": port.description} for port in ports],
        "sound_inputs": [
            {"name": each.name, "channels": each.channels, "rate_hz": each.rate_hz} for each in inputs
        ],
    }
    lines = [
        "Serial ports (--source serial or bitalino, --port NAME):",
        *([f"  {port.name}  {port.description}".rstrip() for port in ports] or ["  none"]),
        "Sound inputs (--source sound --device NAME):",
        *(
            [f"  {each.name}  ({each.channels} channels, {each.rate_hz:g} Hz)" for each in inputs]
            or ["  none"]
        ),
        "The simulated patient is always there (--source demo).",
    ]
    return Result(data, "\n".join(lines), notes)
