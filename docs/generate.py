"""Writes settings.md and commands.md from their declarations: python docs/generate.py"""

import argparse
from pathlib import Path

from myofit.app.cli import build_parser
from myofit.dsp.settings import GROUPS, SPECS

GENERATED = "<!-- Written by docs/generate.py. Change the declarations, then run it. -->"
FORMS = {None: "{}", "?": "[{}]", "+": "{}…"}

SETTINGS = """
Each setting has an editor on the Tune page, is kept in profiles and sessions, and can be given as
`--set NAME=VALUE`. Any of them may change while the engine runs. The limits are enforced; the recommended
range is advice, and is shaded on the slider.
"""

COMMANDS = """
Every command but `gui` runs without a display. `--json` prints one object on standard output, and notes go
to standard error. A failure prints one message there and exits with a status other than 0. No command
replaces a file without `--force`.
"""


def table(headings: list[str], rows: list[list[str]]) -> list[str]:
    lines = [headings, ["---"] * len(headings), *rows]
    return ["| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines]


def settings_page() -> str:
    lines = [GENERATED, "# Settings", SETTINGS]
    for title, names in GROUPS.items():
        rows = []
        for name in names:
            spec = SPECS[name]
            default = f"{spec.default:g}" if isinstance(spec.default, float) else str(spec.default).lower()
            advised = "; {:g} to {:g} recommended".format(*spec.advised) if spec.advised else ""
            rows.append([f"`{name}`", default, spec.allowed + advised, f"**{spec.label}.** {spec.help}"])
        lines += [f"## {title}", "", *table(["Name", "Default", "Values", "Meaning"], rows), ""]
    return "\n".join(lines)


def option_rows(actions: list[argparse.Action]) -> list[list[str]]:
    rows = []
    for action in actions:
        if action.dest not in ("help", "json", "force") and action.help:
            value = "|".join(action.choices) if action.choices else action.metavar or action.dest.upper()
            words = [", ".join(action.option_strings), "" if action.nargs == 0 else str(value)]
            rows.append([f"`{' '.join(filter(None, words))}`", action.help % vars(action)])
    return rows


def commands_page() -> str:
    lines, shared = [GENERATED, "# Commands", COMMANDS], dict[str, list[list[str]]]()
    for name, parser in build_parser()[1].items():
        positional, optional, *groups = parser._action_groups
        words = [FORMS[each.nargs].format(each.metavar) for each in positional._group_actions]
        also = ", ".join(
            f"[{group.title}](#options-{str(group.title).replace(' ', '-')})" for group in groups
        )
        lines += [
            f"## {' '.join([name, *words])}",
            "",
            f"{parser.description}" + f" Also takes: {also}." * bool(also),
            "",
        ]
        if rows := option_rows(positional._group_actions + optional._group_actions):
            lines += [*table(["Option", "Meaning"], rows), ""]
        for group in groups:
            shared[str(group.title)] = max(
                shared.get(str(group.title), []), option_rows(group._group_actions), key=len
            )
    for title, rows in shared.items():
        lines += [f"## Options: {title}", "", *table(["Option", "Meaning"], rows), ""]
    return "\n".join(lines)


PAGES = {"settings.md": settings_page, "commands.md": commands_page}

if __name__ == "__main__":
    for name, page in PAGES.items():
        Path(__file__).with_name(name).write_text(page(), encoding="utf-8", newline="\n")
