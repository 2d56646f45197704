"""`myofit record`: a session from a live source, with no window."""

import argparse
import time
from contextlib import closing, suppress

from myofit.app.commands import Commands, Result, add_out_options
from myofit.app.engine_options import add_engine_options, profile_from
from myofit.app.engines import make_engine, with_roles
from myofit.app.live import LiveRun
from myofit.app.recorder import Recorder
from myofit.app.source_options import add_source_options, source_from
from myofit.devices.atomic import check_free
from myofit.devices.source import SourceSpec
from myofit.devices.sources import make_source
from myofit.dsp.errors import MyofitError

_LONGEST_S = 24 * 3600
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
    check_free(args.out, args.force)
    with closing(make_source(source_from(args) or profile.source or SourceSpec(rate_hz=args.rate))) as source:
        stream = with_roles(source.open(), profile)
        wanted = max(1, round(args.seconds * stream.rate_hz))
        live = LiveRun(source, make_engine(stream, profile), wanted)
        recorder = live.start_recording(args.out, {}, overwrite=args.force)
        notes = list(source.notes)
        try:
            live.start()
            with suppress(KeyboardInterrupt):
                _wait(live, recorder, args.seconds, notes)
        finally:
            live.stop()
    if recorder.error or live.error:
        raise MyofitError(f"{recorder.error or live.error} See {args.out} for what was recorded.")
    samples = recorder.samples
    text = f"Recorded {samples / stream.rate_hz:g} s from {source.title} to {args.out}: {samples} samples"
    if live.lost:
        text += f", of which {'about ' * live.loss_estimated}{live.lost} were lost"
    data = {"samples": samples, "lost_samples": live.lost, "rate_hz": stream.rate_hz}
    return Result(data, f"{text}.", notes)


def _wait(live: LiveRun, recorder: Recorder, seconds: float, notes: list[str]) -> None:
    """Until the samples are in, the disk fails, or the time is up and the source has stayed away."""
    started = heard = time.monotonic()
    seen = 0
    while not live.ended.wait(0.1) and not recorder.error:
        now = time.monotonic()
        if live.source.warning and live.source.warning not in notes:
            notes.append(live.source.warning)
        if live.history.end > seen:
            seen, heard = live.history.end, now
        elif now - started > seconds and now - heard > _SILENCE_S:
            notes.append(f"The recording is short: {live.source.title} fell silent and did not come back.")
            return
