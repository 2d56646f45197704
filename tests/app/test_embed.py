"""`myofit embed`: the C is compiled, run on some samples, and compared with the engine on the same ones."""

import io
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from support.gestures import NAMES, examples_of, performed, taught
from support.switching import ATTEMPTS, GRIP, OPEN_FULLY, opening, rest

from myofit.devices.model_file import save_model
from myofit.devices.profile import Profile, save_profile
from myofit.devices.source import SourceSpec
from myofit.dsp.cues import Cue
from myofit.dsp.engine import Engine
from myofit.dsp.events import Event
from myofit.dsp.settings import SPECS, Settings
from myofit.dsp.stream import Channel, Stream
from myofit.dsp.survey import guess_calibration

STRICT = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic"]
LEFT_OUT = ("denoise", "gesture_adaptation")
FROM_A_SENSOR = ("piezo_level", "piezo_delayed", "slip")
SCRIPT = [
    *rest(), *GRIP, *ATTEMPTS[Cue.DOUBLE_IMPULSE], *opening(0.2), *opening(0.2), *OPEN_FULLY,
    *(step for attempt in ATTEMPTS.values() for step in [*attempt, *attempt]), *opening(4.0), *GRIP,
]  # fmt: skip


def signal(rate_hz=1000.0, sites=2, kind="raw", sensor=None, seed=0):
    """Every switching attempt and then random efforts, with hum, slips, wild values and gaps."""
    random = np.random.default_rng(seed)
    jumble = random.random((40, 3)) * [1, 1, 0.6] * (random.random((40, 3)) < [0.4, 0.5, 1])
    steps = np.vstack([SCRIPT, jumble])
    efforts = np.repeat(steps[:, :2], np.rint(steps[:, 2] * rate_hz).astype(int), axis=0)
    time_s, noise = np.arange(len(efforts))[:, None] / rate_hz, random.standard_normal((len(efforts), 3))
    if kind == "raw":
        counts = 2000 + (5 + 400 * efforts) * noise[:, :2] + 30 * np.sin(2 * np.pi * 50 * time_s)
    else:
        counts = 50 + 900 * efforts + 4 * noise[:, :2]
    channels = [Channel(role, role, kind, "mV", 0.01, -3.0) for role in ("close", "open")[:sites]]
    counts = counts[:, :sites]
    if sensor:
        load = 300 * np.roll(efforts[:, 0], round(0.25 * rate_hz))
        shaking = 1 + 150 * (time_s[:, 0] % 0.7 < 0.04) * (load > 0)
        feedback = load + shaking * noise[:, 2] if sensor == "force" else (shaking + load / 3) * noise[:, 2]
        channels.append(Channel("touch", "feedback", sensor))
        counts = np.column_stack([counts, 100 + feedback])
    counts = np.rint(counts)
    counts[random.integers(len(counts), size=20), 0] = 30000
    counts[random.integers(len(counts), size=200)] = counts[:3] = counts[:9, 0] = np.nan
    for start_s, seconds in ((1.5, 0.04), (34.0, 0.4), (38.0, 0.11)):
        counts[round(start_s * rate_hz) :][: round(seconds * rate_hz)] = np.nan
    return Stream(rate_hz, tuple(channels)), counts


def profile_for(stream, counts, model=None, **settings):
    calibration = replace(guess_calibration(stream, lambda: [counts], Settings()), origin="measured")
    source = SourceSpec(rate_hz=stream.rate_hz)
    return Profile(Settings(**settings), calibration, source, stream.channels, model and model.to_dict())


def engine_frames(profile, counts):
    engine = Engine(Stream(profile.source.rate_hz, profile.channels), profile.settings, profile.calibration)
    engine.apply(Event(0, "hand", {"real": True}))
    engine.apply(Event(0, "model", profile.model or {}))
    return engine.process(counts).frames


@pytest.fixture
def built(tmp_path, myofit):
    """Embeds a file, and gives the compiled example."""
    if not shutil.which("cc"):
        pytest.skip("there is no C compiler")

    def build(*words, flags=()):
        folder = tmp_path / "c"
        sources = [
            name for name in myofit("embed", *words, "--out", folder, "--force")["files"] if ".c" in name
        ]
        done = subprocess.run(
            ["cc", *STRICT, "-O1", *flags, *sources, "-lm", "-o", "example"], cwd=folder, capture_output=True
        )
        assert done.returncode == 0, done.stderr.decode()
        return folder / "example"

    return build


def rows_of(example, counts):
    text = (
        counts if isinstance(counts, str) else "\n".join(",".join(map(repr, row)) for row in counts.tolist())
    )
    heading, _, body = subprocess.check_output([example], input=text, encoding="utf-8").partition("\n")
    return dict(zip(heading.split(","), np.loadtxt(io.StringIO(body), delimiter=",").T, strict=True))


@pytest.fixture
def saved(tmp_path):
    def save(profile):
        save_profile(profile, tmp_path / "profile.json", overwrite=True)
        return tmp_path / "profile.json"

    return save


@pytest.fixture
def agree(built, saved):
    """Checks that the C and the engine agree in every field that both have, and gives the C's."""

    def check(profile, counts, flags=()):
        rows, frames = rows_of(built(saved(profile), flags=flags), counts), engine_frames(profile, counts)
        np.testing.assert_allclose(rows["time_s"], frames["sample"] / profile.source.rate_hz, atol=1e-6)
        sensed = profile.settings.feedback == "channel" and profile.channels[-1].role == "feedback"
        for name in [name for name in rows if name in frames.dtype.names]:
            expected = frames[name] if sensed or name not in FROM_A_SENSOR else 0
            np.testing.assert_allclose(rows[name], expected, rtol=0, atol=1e-9, err_msg=name)
        if profile.model:
            assert_same_probabilities(rows, frames, len(profile.model["gestures"]))
        return rows

    return check


def assert_same_probabilities(rows, frames, count):
    found = np.column_stack([rows[f"probability_{index}"] for index in range(count)])
    np.testing.assert_allclose(found, frames["probabilities"][:, :count], rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("options", "settings"),
    [
        ({"sensor": "force"}, {}),
        ({"sensor": "piezo", "sites": 1}, {"envelope": "bayes", "onset_gate": True}),
        ({"rate_hz": 200.0, "kind": "envelope"}, {"envelope": "bayes"}),
        ({"rate_hz": 4410.0, "sensor": "piezo"}, {"envelope": "rms", "mains": "60", "close_speed": 0.3}),
    ],
)
def test_the_control_law_is_the_engines(agree, options, settings):
    stream, counts = signal(**options)
    rows = agree(profile_for(stream, counts, **settings), counts, flags=["-Wdouble-promotion", "-Wshadow"])
    assert rows["drive"].min() < -0.2 and rows["drive"].max() > 0.2 and not rows["valid"].all()


@pytest.mark.parametrize("table", ["quick", "classic"])
def test_switching_is_the_engines(agree, table):
    stream, counts = signal()
    rows = agree(profile_for(stream, counts, multi_grasp=True, grasp_table=table), counts)
    assert len(set(rows["grasp"])) > 2 and rows["wrist_drive"].any()


def random_settings(random):
    """Every setting there is, so that one which the C does not know shows up as a difference."""
    values = {}
    for name, spec in SPECS.items():
        if isinstance(spec.default, bool):
            values[name] = name not in LEFT_OUT and bool(random.integers(2))
        elif spec.limits:
            values[name] = float(random.uniform(*(spec.advised or (0.8 * spec.default, 1.2 * spec.default))))
        else:
            values[name] = str(random.choice(list(spec.choices)))
    return values


@pytest.mark.parametrize(("seed", "scheme"), list(enumerate(SPECS["scheme"].choices)))
def test_every_scheme_is_the_engines_whatever_the_settings(agree, seed, scheme):
    settings = random_settings(np.random.default_rng(seed)) | {"scheme": scheme}
    stream, counts = signal(500.0, sensor=("force", "piezo", None)[seed % 3], seed=seed)
    assert agree(profile_for(stream, counts, **settings), counts)["drive"].any()


def gesturing(names=NAMES):
    """With a channel that dies, one that clips, and a gap."""
    stream, counts, _ = performed(names, cycles=2, seed=1)
    counts[1700:2000, 2] = 7
    counts[3000:3300, 1] = (40 * counts[3000:3300, 1]).clip(-9000, 9000)
    counts[4500:4530] = np.nan
    return stream, counts


@pytest.mark.parametrize(
    ("classifier", "features"),
    [("lda", "default"), ("cnn", "default"), ("logistic", "classic"), ("mlp", "amplitude")],
)
def test_gestures_drive_the_hand_as_in_the_engine(agree, classifier, features):
    stream, counts = gesturing()
    rows = agree(profile_for(stream, counts, taught(classifier, features)), counts)
    assert set(rows["gesture"]) == set(range(len(NAMES)))
    assert rows["drive"].any() and rows["wrist_drive"].any()


def test_a_gesture_picks_its_grasp_as_in_the_engine(agree):
    names = ("rest", "palmar_pinch", "lateral_pinch", "hand_open", "hand_close", "wrist_extension")
    stream, counts = gesturing(names)
    profile = profile_for(stream, counts, taught(names=names), multi_grasp=True, gesture_proportional=False)
    assert 1 in agree(profile, counts)["grasp"]


@pytest.mark.parametrize("classifier", ["lda", "cnn"])
def test_a_model_alone_decides_and_votes_as_in_the_engine(built, tmp_path, classifier):
    model, (stream, counts) = taught(classifier, "default"), gesturing()
    save_model(model, tmp_path / "model", examples_of(*performed()))
    rows = rows_of(built(tmp_path / "model"), counts)
    frames = engine_frames(profile_for(stream, counts, model, window_ms=200, on_level=0), counts)
    assert "drive" not in rows
    assert_same_probabilities(rows, frames, len(NAMES))
    for name in ("gesture", "gesture_speed"):
        np.testing.assert_allclose(rows[name][frames["valid"]], frames[name][frames["valid"]], atol=1e-9)


@pytest.mark.skipif(sys.platform == "win32", reason="MinGW has no sanitiser")
def test_single_precision_stays_close_with_no_undefined_behaviour(built, saved, tmp_path):
    stream, counts = gesturing()
    profile = profile_for(stream, counts, taught())
    save_model(taught(), tmp_path / "model")
    flags = ["-DMYOFIT_FLOAT", "-Wdouble-promotion", "-fsanitize=undefined", "-fno-sanitize-recover"]
    example = built(tmp_path / "model", "--profile", saved(replace(profile, model=None)), flags=flags)
    rows, frames = rows_of(example, counts), engine_frames(profile, counts)
    np.testing.assert_array_equal(rows["gesture"], frames["gesture"])
    np.testing.assert_allclose(rows["drive"], frames["drive"], atol=1e-4)


@pytest.mark.skipif(sys.platform != "linux", reason="other linkers add symbols of their own")
def test_it_needs_nothing_but_maths_and_builds_for_a_microcontroller(built, saved):
    stream, counts = signal(sensor="piezo")
    folder = built(saved(profile_for(stream, counts, multi_grasp=True))).parent
    sources = sorted(folder.glob("myofit*.c"))
    subprocess.run(
        ["cc", *STRICT, "-fno-stack-protector", "-r", *sources, "-o", "all.o"], cwd=folder, check=True
    )
    wanted = {
        line.split()[-1].lstrip("_")
        for line in subprocess.check_output(["nm", "-u", folder / "all.o"], text=True).splitlines()
    }
    assert wanted <= {"sqrt", "exp", "log", "log10", "memset", "memcpy", "memmove", "GLOBAL_OFFSET_TABLE_"}
    if shutil.which("avr-gcc"):
        subprocess.run(
            ["avr-gcc", *STRICT, "-Os", "-mmcu=atmega2560", "-c", *sources], cwd=folder, check=True
        )


def test_the_motor_is_the_drive_until_the_stall_time_out(agree):
    stream, counts = signal()
    rows = agree(profile_for(stream, counts, stall_timeout_s=1.5), counts)
    signs, time_s = np.sign(rows["drive"]), rows["time_s"]
    since_s = np.maximum.accumulate(np.where(np.diff(signs, prepend=0) != 0, time_s, 0))
    stalled = time_s - since_s > 1.499
    assert rows["drive"][stalled].any()
    np.testing.assert_array_equal(rows["motor"], np.where(stalled, 0, rows["drive"]))


def test_the_example_reads_an_export_and_refuses_a_short_line(built, saved):
    stream, counts = signal()
    strange = replace(stream.channels[0], name='*/ "µ"??/\n#error')
    example = built(saved(profile_for(replace(stream, channels=(strange, stream.channels[1])), counts)))
    counts = counts[:2000]
    exported = "\ufefftime_s,a,b\n" + "".join(f"0,{a},{b}\r\n".replace("nan", "") for a, b in counts)
    np.testing.assert_equal(rows_of(example, exported), rows_of(example, counts))
    done = subprocess.run([example], input="1 2\n3\n", text=True, capture_output=True)
    assert done.returncode and "Line 2" in done.stderr


def test_what_the_c_does_not_cover_is_refused_by_name(refusal, saved, tmp_path):
    out, profile = tmp_path / "c", profile_for(*signal())
    for name in LEFT_OUT:
        assert f"--set {name}=false" in refusal(
            "embed", saved(profile), "--set", f"{name}=true", "--out", out
        )
    for model, name in ((taught("knn"), "knn"), (taught("lda", "frequencies"), "frequencies")):
        save_model(model, tmp_path / name)
        assert f" {name}." in refusal("embed", tmp_path / name, "--out", out)
    assert not out.exists()


def test_bad_input_is_refused_and_nothing_is_overwritten(myofit, refusal, saved, tmp_path):
    out, profile, model = tmp_path / "c", profile_for(*signal()), tmp_path / "model"
    save_model(taught(), model)
    assert "no calibration" in refusal("embed", saved(Profile(Settings())), "--out", out)
    tuned = saved(replace(profile, source=None, rate_hz=500.0))
    assert myofit("embed", tuned, "--out", tmp_path / "tuned")["rate_hz"] == 500
    assert "--rate" in refusal("embed", saved(replace(profile, source=None)), "--out", out)
    assert "1000 Hz" in refusal("embed", saved(profile), "--rate", 500, "--out", out)
    assert "channels" in refusal("embed", model, "--profile", saved(profile), "--out", out)
    assert "not a model" in refusal("embed", saved(profile), "--profile", saved(profile), "--out", out)
    assert "alpha" in refusal("embed", model, "--set", "alpha=2", "--out", out)
    assert "missing" in refusal("embed", tmp_path / "missing", "--out", out)
    assert "folder" in refusal("embed", model, "--out", model)
    out.mkdir()
    (out / "myofit_triggers.c").write_text("mine")
    assert "--force" in refusal("embed", model, "--out", out)
    assert [(path.name, path.read_text()) for path in out.iterdir()] == [("myofit_triggers.c", "mine")]
    result = myofit("embed", saved(replace(profile, source=None)), "--rate", 1000, "--out", out, "--force")
    assert (result["rate_hz"], result["channels"], result["control"]) == (1000, ["close", "open"], True)
