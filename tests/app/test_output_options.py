import argparse

import pytest

from myofit.app.output_options import add_output_options, output_from
from myofit.devices.outputs.hand import OutputSpec
from myofit.dsp.errors import MyofitError


def chosen(line):
    parser = argparse.ArgumentParser()
    add_output_options(parser)
    return output_from(parser.parse_args(line.split()))


def test_options_become_a_choice():
    assert chosen("") is None
    assert chosen("--output arduino") == OutputSpec("arduino")
    assert chosen("--output ability-hand --output-port COM3 --touch") == OutputSpec(
        "ability-hand", "COM3", True
    )
    servos = chosen("--output maestro --output-port COM4 --servo thumb=2000,900").pulses_us
    assert servos == ((1000, 2000),) * 4 + ((2000, 900), (1000, 2000))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--output-port COM3", "No hand is chosen"),
        ("--output maestro", "--output-port"),
        ("--output arduino --touch", "Only the Ability Hand"),
        ("--output arduino --servo thumb=1000,2000", "--output maestro"),
        ("--output maestro --output-port COM4 --servo toe=1000,2000", "Give a name"),
        ("--output maestro --output-port COM4 --servo ring=1000", "two pulse widths"),
        ("--output maestro --output-port COM4 --servo ring=1000,1000", "two different"),
        ("--output maestro --output-port COM4 --servo ring=100,9000", "between 400 and 2600"),
    ],
)
def test_a_bad_choice_is_explained(line, words):
    with pytest.raises(MyofitError, match=words):
        chosen(line)
