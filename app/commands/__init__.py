"""A module for each sub-command, of its name, with a `register(commands)`. Qt is imported late."""

import argparse
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple


class Result(NamedTuple):
    """What a command has to say: `data` for `--json`, `text` without it, `notes` on standard error."""

    data: dict[str, Any]
    text: str
    notes: Sequence[str] = ()


class Commands:
    def __init__(self, subparsers: Any) -> None:
        self._subparsers = subparsers

    def add(
        self, name: str, help: str, run: Callable[[argparse.Namespace], Result]
    ) -> argparse.ArgumentParser:
        parser: argparse.ArgumentParser = self._subparsers.add_parser(
            name, help=help, description=f"{help[0].upper()}{help[1:]}.", allow_abbrev=False
        )
        parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
        parser.set_defaults(run=run)
        return parser


def tell(note: str) -> None:
    """Print a note. A command calls this itself only for one that cannot wait until it ends."""
    print(f"Note: {note}", file=sys.stderr, flush=True)


def add_out_options(parser: argparse.ArgumentParser, metavar: str, help: str, required: bool = True) -> None:
    parser.add_argument("--out", type=Path, metavar=metavar, required=required, help=help)
    parser.add_argument("--force", action="store_true", help="replace what is already there")
