"""The `myofit` command. Each module in `commands` adds the sub-command of its name."""

import argparse
import errno
import importlib
import json
import os
import pkgutil
import sys
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from io import TextIOWrapper
from pathlib import Path
from typing import NoReturn

from myofit.app import commands, log
from myofit.app.commands import Commands, tell
from myofit.dsp.errors import MyofitError

_COMMANDS = [module.name for module in pkgutil.iter_modules(commands.__path__)]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. See `{self.prog} --help`.\n")


def build_parser(only: str = "") -> tuple[argparse.ArgumentParser, Mapping[str, argparse.ArgumentParser]]:
    """The main parser, and each sub-command's by name. If `only` names one, no other is imported."""
    parser = _Parser(
        prog="myofit",
        description="Fit a myoelectric prosthesis. With no command, or only a file, the window opens.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"Myofit {version('myofit')}")
    subparsers = parser.add_subparsers(metavar="COMMAND", title="commands", required=True)
    for name in [only] if only in _COMMANDS else _COMMANDS:
        importlib.import_module(f"{commands.__name__}.{name}").register(Commands(subparsers))
    return parser, subparsers.choices


def main(argv: Sequence[str] | None = None) -> int:
    for console in (sys.stdout, sys.stderr):
        if isinstance(console, TextIOWrapper):
            console.reconfigure(errors="replace")  # a legacy Windows console has no β
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0] not in (*_COMMANDS, "-h", "--help", "--version") and _is_for_window(words[0])):
        words.insert(0, "gui")
    try:
        arguments = build_parser(words[0])[0].parse_args(words)
        result = arguments.run(arguments)
    except KeyboardInterrupt:
        return _fail("Interrupted.", 130)
    except MyofitError as error:
        return _fail(str(error))
    except Exception as error:
        return _fail(log.unexpected(error))
    for note in result.notes:
        tell(note)
    text = json.dumps(result.data, allow_nan=False) if arguments.json else result.text
    if text:
        try:
            print(text, flush=True)
        except OSError as error:  # Python would try once more on its way out
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # as with `| head`; the second is Windows'
                return _fail(f"Could not print the result: {error.strerror}. Send it somewhere else.")
    return 0


def _is_for_window(word: str) -> bool:
    """Whether this is a flag or a file, not a mistyped command."""
    return word.startswith("-") or not word.isalpha() or Path(word).exists()


def _fail(message: str, status: int = 1) -> int:
    print(f"myofit: {message}", file=sys.stderr)
    return status
