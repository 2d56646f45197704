"""The sub-commands. Each module here has a `register(commands)`, and imports Qt only when it runs."""

import argparse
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


def add_out_options(parser: argparse.ArgumentParser, metavar: str, help: str, required: bool = True) -> None:
    parser.add_argument("--out", type=Path, metavar=metavar, required=required, help=help)
    parser.add_argument("--force", action="store_true", help="replace what is already there")
