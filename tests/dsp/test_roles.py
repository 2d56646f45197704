from dataclasses import replace

import pytest

from myofit.dsp.errors import MyofitError
from myofit.dsp.roles import with_channel
from myofit.dsp.stream import Channel

CHANNELS = (Channel("a", "close"), Channel("b", "open"), Channel("c"), Channel("d", "feedback", "force"))


@pytest.mark.parametrize(
    ("index", "change", "expected"),
    [
        (1, {"role": "close"}, "open/raw close/raw emg/raw feedback/force"),
        (2, {"role": "open"}, "close/raw emg/raw open/raw feedback/force"),
        (2, {"role": "feedback"}, "close/raw open/raw feedback/piezo other/force"),
        (1, {"kind": "force"}, "close/raw feedback/force emg/raw other/force"),
        (3, {"role": "close"}, "emg/raw open/raw emg/raw close/raw"),
        (3, {"kind": "envelope"}, "close/raw open/raw emg/raw emg/envelope"),
        (0, {"kind": "envelope"}, "close/envelope open/raw emg/raw feedback/force"),
        (3, {"role": "other"}, "close/raw open/raw emg/raw other/force"),
    ],
)
def test_the_channels_still_make_sense(index, change, expected):
    channels = with_channel(CHANNELS, index, replace(CHANNELS[index], **change))
    assert " ".join(f"{each.role}/{each.kind}" for each in channels) == expected


@pytest.mark.parametrize("name", ["", "b"])
def test_each_channel_keeps_a_name_of_its_own(name):
    with pytest.raises(MyofitError, match="name of its own"):
        with_channel(CHANNELS, 0, replace(CHANNELS[0], name=name))
