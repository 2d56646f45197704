"""Reading Myofit's own JSON without trusting it: its format, its version and the type of every value."""

import json
import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import MISSING, fields, is_dataclass
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from myofit.dsp.errors import MyofitError

T = TypeVar("T")

_LARGEST_BYTES = 256 << 20
_LONGEST_QUOTE = 40
_TYPE_WORDS = {float: "a number", int: "a whole number", str: "text"}


def check_version(path: Path, version: object, known: int) -> None:
    number = _number(version)
    if not number >= 1:
        raise ValueError("it states no format version")
    if number > known:
        raise MyofitError(
            f"{path.name} was written by a newer Myofit: its format is version {number:g}, and this one "
            f"reads up to {known}. Update Myofit to open it. The file has not been changed."
        )


def _number(value: object) -> float:
    """NaN unless it is a finite number, which some programs save in quotes."""
    try:
        number = float(str(value))
    except ValueError:
        return math.nan
    return number if math.isfinite(number) else math.nan


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Turn whatever a damaged file causes into a message that names it."""
    try:
        yield
    except MyofitError as error:
        if path.name in str(error):
            raise
        raise MyofitError(f"In {path.name}: {error}") from error
    except FileNotFoundError as error:
        raise MyofitError(f"There is no file {path}. Check the name.") from error
    except (
        OSError,
        ValueError,
        TypeError,
        LookupError,
        ArithmeticError,
        RuntimeError,
        AttributeError,
    ) as error:
        if isinstance(error, OSError) and error.strerror:
            raise MyofitError(
                f"Could not read {path}: {error.strerror}. Check that you may open it."
            ) from error
        raise MyofitError(f"{path.name} is damaged: {error}. Use another copy of it.") from error


def read_document(path: Path, kind: str, known: int) -> dict[str, Any]:
    """The object in a JSON file of this kind, however an editor has encoded it since."""
    with blaming(path):
        if path.stat().st_size > _LARGEST_BYTES:
            raise MyofitError(f"{path.name} is too large to be a {kind}. Choose another file.")
        text = _decoded(path.read_bytes()).strip("\ufeff\x1a\0 \t\r\n")
        try:
            document = json.loads(text, object_pairs_hook=_without_repeats) if kind in text else {}
        except json.JSONDecodeError as error:
            raise MyofitError(
                f"{path.name} is not valid JSON at line {error.lineno}, column {error.colno} "
                f"({error.msg.lower()}). Mend that line, or use another copy."
            ) from error
        if not isinstance(document, dict) or document.get("format") != kind:
            raise MyofitError(f"{path.name} is not a {kind}. Choose a file that Myofit saved as one.")
        check_version(path, document.get("version"), known)
        return dict(document)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, times in Counter(key for key, _ in pairs).items():
        if times > 1:
            raise MyofitError(f"It gives {key} twice. Remove one of the two.")
    return dict(pairs)


def _decoded(data: bytes) -> str:
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")  # Myofit writes ASCII, so only typed-in text gets here


def build(kind: type[T], value: object, where: str) -> T:
    """A dataclass from JSON values. Unknown keys are passed over; a wrong type is a ValueError."""
    built: T = _build(kind, value, where)
    return built


def _build(kind: Any, value: object, where: str) -> Any:
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (UnionType, Union) and NoneType in parts:
        return None if value is None else _build(parts[0], value, where)
    if isinstance(kind, type) and is_dataclass(kind) and isinstance(value, dict):
        types = get_type_hints(kind)
        wanted = [each.name for each in fields(kind) if each.name in value or _is_required(each)]
        return kind(**{name: _build(types[name], value.get(name), f"{where}.{name}") for name in wanted})
    if origin is tuple and isinstance(value, list | tuple) and (... in parts or len(parts) == len(value)):
        return tuple(_build(parts[0], each, f"{where}[{index}]") for index, each in enumerate(value))
    if kind in (float, int) and not math.isnan(number := _number(value)) and kind(number) == number:
        return kind(number)
    if (origin or kind) in (str, bool, dict) and isinstance(value, origin or kind):
        return value
    if origin is Literal and value in parts:
        return value
    if value is None:
        raise ValueError(f"{where} is missing")
    expected = (
        f"one of {', '.join(parts)}" if origin is Literal else _TYPE_WORDS.get(kind, "what belongs there")
    )
    raise ValueError(f"{where} is {json.dumps(value, ensure_ascii=False)[:_LONGEST_QUOTE]}, not {expected}")


def _is_required(field: Any) -> bool:
    return field.default is MISSING and field.default_factory is MISSING
