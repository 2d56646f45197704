"""`myofit process`: the engine over a file, at full speed."""

import argparse
from collections import Counter, deque
from collections.abc import Iterator
from pathlib import Path

from myofit.app.commands import Commands, Result, add_out_options
from myofit.app.conversion import write_session
from myofit.app.engine_options import add_engine_options, on_calibration, profile_from
from myofit.app.engines import file_engine, own_profile
from myofit.app.file_options import add_file_options, open_from
from myofit.devices.atomic import check_free
from myofit.devices.formats.csv_writer import write_csv
from myofit.devices.recording import Recording
from myofit.dsp.advice import stream_notes
from myofit.dsp.arrays import Floats
from myofit.dsp.contractions import contractions
from myofit.dsp.engine import Engine
from myofit.dsp.events import Chunk
from myofit.dsp.frames import Edge

COLUMNS = (
    "emg_level", "piezo_level", "piezo_delayed", "u", "drive", "speed_rad_s", "current_a", "force_n",
    "alpha", "beta", "valid",
)  # fmt: skip
COLUMNS_OF_EACH_CHANNEL = ("mav", "rms", "energy", "envelope", "active")


def register(commands: Commands) -> None:
    parser = commands.add("process", "run the engine over a file and list its contractions", run)
    parser.add_argument("file", type=Path, metavar="FILE", help="a recording or a session")
    add_out_options(parser, "F.csv|F.h5", "write a row for each hop, or a session", required=False)
    add_file_options(parser)
    add_engine_options(parser)


def run(args: argparse.Namespace) -> Result:
    if args.out:
        check_free(args.out, args.force, [args.file], [".csv", ".h5"])
    with open_from(args, args.file) as recording:
        profile = profile_from(args, own_profile(recording))
        engine = file_engine(recording, profile)
        edges: list[Edge] = []
        chunks = _chunks(engine, recording, edges)
        if not args.out:
            deque(chunks, maxlen=0)
        elif args.out.suffix.lower() == ".csv":
            _write_rows(args.out, engine, chunks, args.force)
        else:
            edges = write_session(engine, recording, args.out, args.force)
    stream = engine.stream
    found = [
        {
            "channel": stream.channels[channel].name,
            "onset_s": round(start / stream.rate_hz, 6),
            "offset_s": round(stop / stream.rate_hz, 6),
        }
        for start, stop, channel in contractions(edges + engine.finish())
    ]
    counts = Counter(each["channel"] for each in found)
    lines = [f"{each['onset_s']:9.2f} – {each['offset_s']:8.2f} s  {each['channel']}" for each in found]
    for name in (stream.channels[index].name for index in stream.emg):
        lines.append(f"{name}: {counts[name]} contraction{'s' * (counts[name] != 1)}")
    notes = [*recording.notes, *on_calibration(profile, engine), *stream_notes(stream, engine.settings)]
    if stream.feedback is None and (
        forces := [each.name for each in stream.channels if each.kind == "force"]
    ):
        notes.append(f"The feedback comes from the hand model. To use {forces[0]}, name it with --piezo.")
    return Result({"contractions": found}, "\n".join(lines), notes)


def _chunks(engine: Engine, recording: Recording, edges: list[Edge]) -> Iterator[Chunk]:
    for counts in recording.blocks():
        output = engine.process(counts)
        edges += output.edges
        yield Chunk(counts, output.frames)


def _write_rows(path: Path, engine: Engine, chunks: Iterator[Chunk], overwrite: bool) -> None:
    stream = engine.stream
    used = [index for index, channel in enumerate(stream.channels) if channel.role != "other"]
    own = [(index, field) for index in used for field in COLUMNS_OF_EACH_CHANNEL]
    names = [*COLUMNS, *(f"{field}:{stream.channels[index].name}" for index, field in own)]

    def rows() -> Iterator[tuple[Floats, list[Floats]]]:
        for _, frames in chunks:
            columns = [frames[name] for name in COLUMNS] + [frames[field][:, index] for index, field in own]
            yield frames["sample"] / stream.rate_hz, columns

    write_csv(path, names, rows(), overwrite)
