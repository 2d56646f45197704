"""The `myofit` command. Each module in `commands` adds its own sub-commands."""

import argparse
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
from myofit.app.commands import Commands
from myofit.dsp.errors import MyofitError


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. See `{self.prog} --help`.\n")


def build_parser() -> tuple[argparse.ArgumentParser, Mapping[str, argparse.ArgumentParser]]:
    """The main parser, and each sub-command's by name."""
    parser = _Parser(
        prog="myofit",
        description="Fit a myoelectric prosthesis. With no command, or only a file, the window opens.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"Myofit {version('myofit')}")
    subparsers = parser.add_subparsers(metavar="COMMAND", title="commands", required=True)
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").register(Commands(subparsers))
    return parser, subparsers.choices


def main(argv: Sequence[str] | None = None) -> int:
    for console in (sys.stdout, sys.stderr):
        if isinstance(console, TextIOWrapper):
            console.reconfigure(errors="replace")  # a legacy Windows console has no β
    words = list(sys.argv[1:] if argv is None else argv)
    parser, known = build_parser()
    if not words or (words[0] not in (*known, "-h", "--help", "--version") and _is_for_window(words[0])):
        words.insert(0, "gui")
    arguments = parser.parse_args(words)
    try:
        result = arguments.run(arguments)
    except KeyboardInterrupt:
        return _fail("Interrupted.", 130)
    except MyofitError as error:
        return _fail(str(error))
    except Exception as error:
        return _fail(log.unexpected(error))
    for note in result.notes:
        print(f"Note: {note}", file=sys.stderr)
    text = json.dumps(result.data, allow_nan=False) if arguments.json else result.text
    if text:
        try:
            print(text, flush=True)
        except BrokenPipeError:  # as with `| head`; Python would try the pipe once more on its way out
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _is_for_window(word: str) -> bool:
    """Whether this is a flag or a file, not a mistyped command."""
    return word.startswith("-") or not word.isalpha() or Path(word).exists()


def _fail(message: str, status: int = 1) -> int:
    print(f"myofit: {message}", file=sys.stderr)
    return status
