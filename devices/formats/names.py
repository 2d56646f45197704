"""What a column's name says about it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import Literal, TypeAlias

from myofit.devices.formats.limits import MAX_NAME_CHARACTERS

Meaning: TypeAlias = Literal[
    "time", "counter", "label", "repetition", "marker", "emg", "piezo", "force", "other"
]

_MUSCLES = (
    r"(bicep|tricep|delt|flexor|extensor|brachi|trapez|pector|tibial|gastro|vast|glut|perone|semiten|quad"
    r"|hamstring|latiss)\w*|pronator|supinator|forearm|soleus|rectus|masseter|thenar|a[bd]ductor|erector"
    r"|fc[ru]|ec[ru]|fd[sip]|edc|apb|vl|vm|rf|bf|ta"
)
# The first match wins. Each is tried on the name's words, in lower case and without digits or accents.
_MEANINGS: tuple[tuple[Meaning, str], ...] = (
    ("time", r"\w*time ?stamps?|(date|unix|elapsed|rel|abs)?times?|zeit\w*|tiempo|temps|tempo|tijd|czas"
             r"|время|时间|時間|^(t|ts|x value|m?s|secs?|seconds?|milli ?s\w*|micro ?s(ec\w*)?|elapsed|epoch)"
             r"( [mun]?s(ec)?)?$"),
    ("counter", r"^(n ?seq|seq\w*|(sample|packet|package|frame|row) ?(index|idx|num\w*|no|nr|id|count\w*)"
                r"|index|idx|(sub ?)?frames?|counter|unnamed)$"),
    ("label", r"^(labels?|gestures?|class|movement|motion|(re)?stimulus)$"),
    ("repetition", r"^((re)?repetition|rep)$"),
    ("other", r"acc(el\w*)?|acc?[xyz]|gyr\w*|mag(net\w*|[xyz])?|imu|quat\w*|orientation|euler|roll|pitch"
              r"|yaw|xyz|[agm][xyz]|batt\w*|impedance|rssi|status"),
    ("marker", r"markers?|events?|annotations?|comments?|notes?"),
    ("piezo", r"piezo\w*|pzt\w*|pvdf"),
    ("emg", r"\w*emg\w*|exg"),
    ("force", r"force\w*|fsr|load ?(cell)?|pressure|dynamo\w*|kraft|fuerza|f[xyz]|newtons?"),
    ("other", r"e[ceko]g\w*|eda\w*|gsr|resp\w*|bvp|ppg|spo|temp|temperature|tmp|lux|angle|gonio\w*|position"
              r"|torque|moment|co ?p|velocity|speed|trig|triggers?|ttl|sync\w*|state|digital|switch"
              r"|button|btn|led|servo|threshold|not used|other|subject|trial|session|activity|date"),
    ("emg", rf"{_MUSCLES}|muscle\w*|musculo|muskel|myo\w*|envelope"),
)  # fmt: skip
_PATTERNS = [(meaning, re.compile(rf"\b(?:{words})\b")) for meaning, words in _MEANINGS]
_ENVELOPE = re.compile(r"\b(env|envelope|rms|mav|rect|rectified|smooth\w*|integrated|iemg)\b")
_UNIT = re.compile(
    r"[munµμ]?(v|s|sec)|(milli|micro|m)?(volts?|sec(ond)?s?)|min|k?hz|n|k?gf?|lbs?|n[.·*]?m+|[cm]?m|deg|rad|°c?"
    r"|%( ?mvc)?|(deg|rad|°|m|mm)/s(\^?2|²)?|k?pa|a\.?u\.?|counts|adc|bits?|[uµμ][ts]",
    re.IGNORECASE,
)
_SPELLINGS = {
    "v": "V",
    "mv": "mV",
    "uv": "uV",
    "volt": "V",
    "mvolt": "mV",
    "millivolt": "mV",
    "microvolt": "uV",
}
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0}
_BRACKETED = re.compile(r"\s*(?:[(\[]([^()\[\]]+)[)\]]|[,_/ ]\s*([^\W_]+|%))$")
_FORMULA_START = ("=", "+", "-", "@")


def _words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)
    plain = "".join(each for each in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(each))
    return " ".join(re.findall(r"[^\W\d_]+", plain.lower().replace("μ", "u")))


def meaning_of(name: str) -> Meaning | None:
    words = _words(name)
    if re.fullmatch(r"x ?[(\[]m?s[)\]]", name, re.IGNORECASE):
        return "time"
    if re.fullmatch(r"[st] ?\d+", name, re.IGNORECASE):  # sensor 1, not seconds
        return None
    return next((meaning for meaning, pattern in _PATTERNS if pattern.search(words)), None)


def names_envelope(name: str) -> bool:
    return bool(_ENVELOPE.search(_words(name)))


def as_unit(text: str) -> str:
    """The unit in its usual spelling, or nothing if this is none."""
    text = text.strip("()[] ")
    if not _UNIT.fullmatch(text):
        return ""
    plain = text.lower().replace("µ", "u").replace("μ", "u")
    return _SPELLINGS.get(plain.removesuffix("s"), text)


def unit_in(name: str) -> str:
    """The unit at the end of a name, as in `EMG (mV)` or `force_N`."""
    match = _BRACKETED.search(name)
    if match and (match[1] or len(match[2]) > 1 or match[2] in "VN%"):
        return as_unit(match[1] or match[2])
    return "V" if re.fullmatch(r"volt(s|age)[ _]?\d*", name, re.IGNORECASE) else ""


def without_unit(name: str) -> str:
    return _BRACKETED.sub("", name) if unit_in(name) else name


def seconds_in(name: str) -> float | None:
    """The seconds in one unit of a time column, if its name tells."""
    for word in reversed(_words(name).split()):
        short = (
            re.sub(r"sec(ond)?s?$", "s", word)
            .replace("milli", "m")
            .replace("micro", "u")
            .replace("nano", "n")
        )
        if short in _SECONDS:
            return _SECONDS[short]
    return None


def tidy(text: str) -> str:
    """A name or label from a file, on one line and of bounded length."""
    text = " ".join("".join(each if each.isprintable() else " " for each in text).split())
    if text.startswith("'") and text[1:].startswith(_FORMULA_START):
        text = text[1:]
    return text[:MAX_NAME_CHARACTERS]


def inert(text: str) -> str:
    """Text that a spreadsheet will not take for a formula. `tidy` undoes it."""
    text = tidy(text)
    return f"'{text}" if text.startswith(_FORMULA_START) else text


def distinct(names: Sequence[str]) -> list[str]:
    """The same names, with repeated ones numbered."""
    taken, repeats, result = set(names), Counter[str](), []
    for name in names:
        repeats[name] += 1
        unique = name
        if repeats[name] > 1:
            while (unique := f"{name} #{repeats[name]}") in taken:
                repeats[name] += 1
        result.append(unique)
    return result
