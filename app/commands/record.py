"""`myofit record`: a session from a live source, with no window."""

import argparse
import time
from collections import deque
from contextlib import closing, suppress

from myofit.app.commands import Commands, Result, add_out_options, tell
from myofit.app.engine_options import add_engine_options, on_calibration, profile_from
from myofit.app.engines import make_engine, with_roles
from myofit.app.live import LiveRun
from myofit.app.recorder import Recorder
from myofit.app.source_options import add_source_options, source_from
from myofit.devices.atomic import check_free
from myofit.devices.sample_rate import measure_rate
from myofit.devices.source import SourceSpec
from myofit.devices.sources import make_source
from myofit.dsp.advice import stream_notes
from myofit.dsp.errors import MyofitError

_LONGEST_S = 24 * 3600
_LOOK_S = 0.1
_PACE_S = 4  # the last seconds, over which the pace of the samples is judged
_WRONG_PACE = 0.1
_SILENCE_S = 10
"""How long a source may stay away before a recording that is past its time is given up."""


def register(commands: Commands) -> None:
    parser = commands.add("record", "record a session from a live source", run)
    parser.add_argument("--seconds", type=float, required=True, help="how long; Ctrl+C ends it sooner")
    add_out_options(parser, "F.h5", "the session to write")
    add_source_options(parser)
    add_engine_options(parser)


def run(args: argparse.Namespace) -> Result:
    if not 0 < args.seconds <= _LONGEST_S:
        raise MyofitError(
            f"--seconds {args.seconds:g} is out of range. Give more than 0, up to {_LONGEST_S}."
        )
    profile = profile_from(args)
    check_free(args.out, args.force, endings=[".h5", ".hdf5"])
    with closing(make_source(source_from(args) or profile.source or SourceSpec(rate_hz=args.rate))) as source:
        stream = with_roles(source.open(), profile)
        opened = time.perf_counter()
        wanted = max(1, round(args.seconds * stream.rate_hz))
        live = LiveRun(source, make_engine(stream, profile), wanted, unhurried=True)
        recorder = live.start_recording(args.out, {}, overwrite=args.force)
        notes = [
            *source.notes,
            *on_calibration(profile, live.engine),
            *stream_notes(stream, profile.settings),
        ]
        arrivals: deque[tuple[float, int]] = deque(maxlen=round(_PACE_S / _LOOK_S))
        try:
            with suppress(KeyboardInterrupt):
                live.start()
                for note in notes:
                    tell(note)
                _watch(live, recorder, args.seconds, arrivals)
            overall_hz = live.history.end / (time.perf_counter() - opened)
        finally:
            live.stop()
    if recorder.error or live.error:
        raise MyofitError(f"{recorder.error or live.error} See {args.out} for what was recorded.")
    samples = recorder.samples
    text = f"Recorded {samples / stream.rate_hz:g} s from {source.title} to {args.out}: {samples} samples"
    if live.lost:
        text += f", of which {'about ' * live.loss_estimated}{live.lost} were lost"
    data = {"samples": samples, "lost_samples": live.lost, "rate_hz": stream.rate_hz}
    return Result(data, f"{text}.", _on_pace(arrivals, overall_hz, stream.rate_hz))


def _watch(live: LiveRun, recorder: Recorder, seconds: float, arrivals: deque[tuple[float, int]]) -> None:
    """Until the samples are in, the disk fails, or the time is up and the source has stayed away."""
    started = heard = time.perf_counter()
    seen, told = 0, set[str]()
    while not live.ended.wait(_LOOK_S) and not recorder.error:
        now, end = time.perf_counter(), live.received
        if (warning := live.source.warning) and warning not in told:
            told.add(warning)
            tell(warning)
        if end > seen:
            arrivals.append((now, end - seen))
            seen, heard = end, now
        elif now - started > seconds and now - heard > _SILENCE_S:
            tell(f"The recording is short: {live.source.title} fell silent and did not come back.")
            return


def _on_pace(arrivals: deque[tuple[float, int]], overall_hz: float, rate_hz: float) -> list[str]:
    """A wrong rate would make every time in the session wrong.

    The pace of the whole recording must agree, as the last seconds may have been spent catching up.
    """
    measured_hz = measure_rate(list(arrivals)) if len(arrivals) == arrivals.maxlen else None
    errors = (measured_hz or rate_hz) / rate_hz - 1, overall_hz / rate_hz - 1
    if min(errors) < _WRONG_PACE and max(errors) > -_WRONG_PACE:
        return []
    return [
        f"The samples came at about {measured_hz:g} Hz, but the session says {rate_hz:g} Hz. "
        "Check --rate, and that the baud rate can carry it."
    ]
