"""The labelled ranges of a recording, as examples for a gesture model."""

from dataclasses import replace

from myofit.devices.recording import Recording
from myofit.dsp.errors import MyofitError
from myofit.dsp.gestures.examples import Examples
from myofit.dsp.gestures.model import Model
from myofit.dsp.stream import Stream


def examples_in(recording: Recording, model: Model | None = None) -> Examples:
    """Given a model, a file that states no rate is taken to have the model's, and must suit the model."""
    if not recording.labels:
        raise MyofitError(
            f"Nothing is labelled in {recording.path.name}. A table needs the columns label and repetition; "
            "a session is labelled on the Gestures page or the Sessions page."
        )
    stream = _as_for(model, recording) if model else recording.stream
    if not stream.emg:
        raise MyofitError(f"{recording.path.name} has no muscle channel. Name them with --emg.")
    return Examples.cut(stream, recording.read, recording.labels)


def _as_for(model: Model, recording: Recording) -> Stream:
    """A dead channel does not look like a muscle, but it is one if the model knows its name."""
    channels = tuple(
        replace(each, role="emg") if each.name in model.channels else each for each in recording.channels
    )
    stream = Stream(recording.rate_hz or model.rate_hz, channels)
    model.check(stream)
    return stream
