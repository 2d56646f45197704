"""`myofit gui`: the window."""

import argparse
import os
import sys
from pathlib import Path

from myofit.app.commands import Commands, Result
from myofit.app.engine_options import add_engine_options, profile_from
from myofit.app.file_options import add_file_options, open_from
from myofit.app.output_options import add_output_options, output_from
from myofit.app.source_options import add_source_options, source_from
from myofit.app.system_libraries import missing_libraries, remedy
from myofit.devices.profile import Profile
from myofit.devices.source import SourceSpec
from myofit.dsp.errors import MyofitError


def register(commands: Commands) -> None:
    parser = commands.add("gui", "open the window; with nothing given, on the simulated patient", run)
    parser.add_argument(
        "file", type=Path, nargs="?", metavar="FILE", help="a recording to play, or a session"
    )
    add_source_options(parser)
    add_output_options(parser)
    add_file_options(parser, rate=False)
    add_engine_options(parser)


def run(args: argparse.Namespace) -> Result:
    source, output = source_from(args), output_from(args)
    profile_from(args)  # so that a bad one is refused before anything opens
    if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"} & os.environ.keys():
        raise MyofitError(
            "There is no display to open the window on. `myofit --help` lists what works without one."
        )
    x11 = os.environ.get("QT_QPA_PLATFORM", "wayland" if "WAYLAND_DISPLAY" in os.environ else "xcb") == "xcb"
    if missing := missing_libraries(x11, sound=False):
        raise MyofitError(f"The window needs system libraries that are not installed. {remedy(missing)}")

    from PySide6.QtCore import QEvent, QTimer

    from myofit.app.qt import start_qt

    application = start_qt()

    from myofit.app.application import Supervisor
    from myofit.app.window import MainWindow

    window = MainWindow()
    supervisor, bench = Supervisor(window), window.bench

    def open_file() -> None:
        if not (args.rate or args.emg or args.piezo or args.kind or args.decimal):
            window.menus.open_file(args.file)
            return
        try:
            bench.connect_to(open_from(args, args.file))
        except MyofitError as error:
            bench.tell(str(error), "bad")

    try:
        profile = profile_from(args, Profile(bench.settings))
        bench.use_profile(profile, connect=False)
        bench.set_output(output)
        if source or not args.file:
            bench.connect_to(source or profile.source or SourceSpec(rate_hz=args.rate))
        if args.file:
            QTimer.singleShot(0, open_file)
        window.show()
        application.exec()
    finally:
        window.shut_down()
        supervisor.close()
        window.deleteLater()  # now, while Python is whole; left to the interpreter's exit, Qt may crash
        application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    return Result({}, "")
