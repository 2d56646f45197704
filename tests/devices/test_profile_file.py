import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from myofit.devices.filenames import free_path, safe_name
from myofit.devices.profile import Profile, load_profile, save_profile
from myofit.devices.source import SourceSpec
from myofit.dsp.calibration import Calibration, Levels
from myofit.dsp.errors import MyofitError
from myofit.dsp.settings import SPECS, Settings
from myofit.dsp.stream import Channel

PROFILE = Profile(
    Settings(alpha=2.25, mains="50", adaptive=False),
    Calibration((Levels(1 / 3, 400, 2, 300, 0.5, (1e-9, 2.0)),), (50.0, 150.0), "measured"),
    SourceSpec("serial", "COM7", 115200, "text", 1000.0, (1,)),
    (Channel("Fléchisseur", "close", unit="µV", scale=0.125, limits=(0, 1023)),),
)


@pytest.fixture
def path(tmp_path):
    save_profile(PROFILE, tmp_path / "mine.json")
    return tmp_path / "mine.json"


def another_value(spec):
    if spec.choices:
        others = [choice for choice in spec.choices if choice != spec.default]
        return others[0] if others else spec.limits[0]
    if spec.limits:
        return spec.default + (spec.limits[spec.default < spec.limits[1]] - spec.default) / 7
    return not spec.default


def test_every_setting_and_everything_else_returns(tmp_path):
    settings = Settings(**{name: another_value(spec) for name, spec in SPECS.items()})
    assert len(Settings().differences(settings)) == len(SPECS)
    for index, profile in enumerate(
        [PROFILE, Profile(settings, model={"arrays": {"a": [0.1]}}, rate_hz=512.5)]
    ):
        save_profile(profile, tmp_path / f"{index}.json")
        assert load_profile(tmp_path / f"{index}.json") == profile


def test_the_first_version_still_opens():
    profile = load_profile(Path(__file__).parents[1] / "fixtures/profile_v1.json")
    assert (profile.settings.alpha, profile.settings.mains, profile.settings.adaptive) == (2.25, "50", False)
    assert (profile.calibration, profile.source, profile.channels) == (
        PROFILE.calibration,
        PROFILE.source,
        PROFILE.channels,
    )


def test_nothing_is_overwritten_unasked(path):
    with pytest.raises(MyofitError, match="already exists"):
        save_profile(Profile(Settings()), path)
    assert load_profile(path) == PROFILE


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize(("newline", "end"), [("\r\n", "\r\n\r\n"), ("\r", "\x1a"), ("\n", "")])
def test_a_profile_saved_again_by_an_editor_is_the_same(path, encoding, newline, end):
    text = json.dumps(json.loads(path.read_text()), ensure_ascii=False, indent="\t", sort_keys=True)
    path.write_bytes((f"\n{text}".replace("\n", newline) + end).encode(encoding))
    assert load_profile(path) == PROFILE


@pytest.mark.parametrize("spelling", [float, str])
def test_numbers_may_come_back_with_a_point_or_in_quotes(path, spelling):
    path.write_text(json.dumps(json.loads(path.read_text(), parse_int=spelling, parse_float=spelling)))
    assert load_profile(path) == PROFILE


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "was written by a newer Myofit"),
        ('"version": 1', '"version": "one"', "no format version"),
        ("Myofit profile", "Myofit model", "not a Myofit profile"),
        ('"alpha": 2.25', '"alpha": 2,25', "not valid JSON at line"),
        ('{\n  "format"', '// mine\n{"format"', "not valid JSON at line 1"),
        ('"alpha": 2.25', '"alpha": 99', "cannot be 99"),
        ('"alpha": 2.25', '"alpha": NaN', "cannot be nan"),
        ('"alpha": 2.25', '"alfa": 2.25', "Did you mean alpha"),
        ('"alpha": 2.25', '"alpha": 2.25, "alpha": 1', "alpha twice"),
        ('"settings"', '"setings"', "settings is missing"),
        ('"maximum": 400', '"maximum": Infinity', r"channels\[0\].maximum is Infinity, not a number"),
        ('"maximum": 400', '"maximum": 0.1', "maximum that is not above"),
        ('"role": "close"', '"role": "thumb"', "not one of close, open"),
        ('"baud": 115200', '"baud": [1]', "not a whole number"),
    ],
)
def test_a_bad_profile_is_refused_by_name_and_untouched(path, old, new, message):
    text = path.read_text().replace(old, new)
    path.write_text(text)
    with pytest.raises(MyofitError, match=f"mine.json.*{message}"):
        load_profile(path)
    assert path.read_text() == text


@pytest.mark.parametrize(
    "data",
    [b"", b"[1]", b"\x89HDF\xff\xfe", b'{"Myofit profile":' * 100_000, b'{"format": "Myofit pro'],
    ids=len,
)
def test_other_files_get_a_plain_message(path, data):
    path.write_bytes(data)
    with pytest.raises(MyofitError, match=r"mine\.json"):
        load_profile(path)


@given(
    st.text()
    | st.sampled_from(["..", "../x", "C:\\x", "nul", "Com1.txt", "AUX .x", "a.", "😀" * 99, "a\u202eb"])
)
def test_any_text_makes_one_harmless_name(text):
    name = safe_name(text)
    assert name == name.strip(". ") != "" and name.isprintable() and len(name.encode()) < 200
    assert not set(name) & set('<>:"/\\|?*')
    assert name.split(".")[0].strip().upper() not in ("CON", "PRN", "AUX", "NUL", "COM1", "LPT1")


def test_a_free_name_is_free_in_any_case(tmp_path):
    (tmp_path / "GRIP.h5").touch()
    (tmp_path / "grip (2).H5").touch()
    assert free_path(tmp_path / "Grip.h5").name == "Grip (3).h5"
