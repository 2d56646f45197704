"""Reading Myofit's own JSON without trusting it: its format, its version and the type of every value."""

import json
import math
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
_TYPE_WORDS = {float: "a number", int: "a whole number", str: "text", bool: "true or false"}


class NewerFormatError(MyofitError):
    """A file that only a later release can read."""

    def __init__(self, path: Path, because: str) -> None:
        super().__init__(
            f"{path.name} was written by a newer Myofit ({because}). Update Myofit to open it. "
            "The file has not been changed."
        )


def check_version(path: Path, version: object, known: int) -> None:
    if not isinstance(version, int) or isinstance(version, bool) or version < 1:
        raise ValueError("it states no format version")
    if version > known:
        raise NewerFormatError(path, f"its format is version {version}, and this one reads up to {known}")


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
            document = json.loads(text) if text.startswith("{") else {}
        except json.JSONDecodeError as error:
            raise MyofitError(
                f"{path.name} is not valid JSON at line {error.lineno}, column {error.colno} "
                f"({error.msg.lower()}). Mend that line, or use another copy."
            ) from error
        if document.get("format") != kind:
            raise MyofitError(f"{path.name} is not a {kind}. Choose a file that Myofit saved as one.")
        check_version(path, document.get("version"), known)
        return dict(document)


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
    if kind is float and isinstance(value, int | float) and not isinstance(value, bool):
        if math.isfinite(value):
            return float(value)
    elif kind is int and isinstance(value, float) and value.is_integer():
        return int(value)
    elif type(value) is (origin or kind) is not tuple or (origin is Literal and value in parts):
        return value
    wanted_words = f"one of {', '.join(parts)}" if origin is Literal else _TYPE_WORDS.get(kind)
    found = "missing" if value is None else json.dumps(value, ensure_ascii=False)[:_LONGEST_QUOTE]
    raise ValueError(
        f"{where} is {found}" + (f", not {wanted_words}" if wanted_words and value is not None else "")
    )


def _is_required(field: Any) -> bool:
    return field.default is MISSING and field.default_factory is MISSING
