import errno
import json
import os
import sys
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError, Session, load_session, save_session
from engine.base.parameters import Choice, Number
from engine.files import MOST_BYTES
from engine.settings import SECTIONS

PLAIN = """{"format": 1, "species": {"dispersal": {"kernel": "fat_tailed", "distance": 2.5}},
 "single": {"length": 30}}"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.holdfast"


@st.composite
def sessions(draw):
    session = Session.from_dict(
        {"species": {"dispersal": {"kernel": "laplace"}}, **{name: {} for name in SECTIONS}}
    )
    for key in [key for key, _ in session.declarations()] + ["species.dispersal.shape"]:
        declared = dict(session.declarations()).get(key)
        if isinstance(declared, Choice):
            session = session.changed(key, draw(st.sampled_from(declared.options)).value)
        elif isinstance(declared, Number):
            values = st.integers if declared.whole else st.floats
            session = session.changed(key, draw(values(declared.low, declared.high)))
    return session


@given(session=sessions())
def test_every_session_survives_a_round_trip(path, session):
    save_session(session, path)
    assert load_session(path).to_dict() == session.to_dict()
    assert os.listdir(path.parent) == [path.name]  # noqa: PTH208


@pytest.mark.parametrize(
    "name",
    [
        "format-1",
        "format-1-studies",
        "format-2",
        "format-2-seascape",
        "format-2-future",
        "format-2-design",
        "format-3",
        "format-3-evidence",
    ],
)
def test_a_saved_file_of_any_format_opens_whole(root, name):
    saved = root / "tests" / "saved" / f"{name}.holdfast"

    def check(written, read):
        if isinstance(written, dict):
            for key in written.keys() - {"format"}:
                check(written[key], read[key])
        elif isinstance(written, list):
            for pair in zip(written, read, strict=True):
                check(*pair)
        else:
            assert read == written

    check(json.loads(saved.read_text("utf-8")), load_session(saved).to_dict())


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-be"),
        b"\r\n " + PLAIN.replace("\n", "\r\n").encode(),
        PLAIN.replace("fat_tailed", " Fat-Tailed").encode(),
        PLAIN.replace("2.5", '"2,5"').replace("1,", "1.0,").encode(),
    ],
)
def test_files_as_editors_save_them(path, content):
    path.write_bytes(content)
    assert load_session(path) == Session.from_dict(json.loads(PLAIN))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ("PK\x03\x04", "not a Holdfast session"),
        ("[1]", "not a Holdfast session"),
        (PLAIN[:40], "ends too soon"),
        (PLAIN[:-1], "ends too soon"),
        (PLAIN.replace("2.5", "2,5"), "line 1, .*decimals with a point"),
        (PLAIN.replace("30", "30,"), "line 2, .*Remove the comma"),
        (PLAIN.replace('"single"', "“single”"), "plain double quotes"),
        ('{"format": 4, "novelty": {}}', "newer Holdfast, in format 4"),
        ('{"format": "one"}', "format: This must be a whole number"),
        ('{"format": NaN}', "format: This must be a whole number"),
        ('{"single": {"lenght": 3}}', 'single: The key "lenght" is not known. Did you mean "length"'),
        ('{"singel": {}}', 'Did you mean "single"'),
        ('{"single": {"length": 3, "length": 4}}', '"length" appears twice'),
        ('{"single": 3}', "single: This must be a group"),
        ('{"single": {"length": -3}}', "single.length: Reserve length must be a number from"),
        ('{"single": {"length": NaN}}', "single.length"),
        ('{"single": {"length": null}}', "single.length"),
        ('{"single": {"length": true}}', "single.length"),
        ('{"single": {"length": "1,000"}}', "single.length: .* two ways"),
        ('{"single": {"generations": 2.5}}', "single.generations: .*whole number"),
        ('{"species": {"dispersal": {"kernel": "gausian"}}}', 'dispersal.kernel: .*Did you mean "gaussian"'),
        ('{"species": {"dispersal": {"kernel": "gamma", "shape": 0}}}', "dispersal.shape: .*from 0.1 to 100"),
        pytest.param('{"single": {"length": ' + "9" * 5000 + "}}", "single.length", id="long number"),
        pytest.param('{"single": ' + "[" * 1_000_000, "nested too deeply", id="deep"),
        pytest.param("{" + " " * MOST_BYTES + "}", "over 100 MB", id="huge"),
    ],
)
def test_a_bad_file_gets_a_message_naming_the_cause(path, content, words):
    path.write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=words):
        load_session(path)


def test_a_name_in_an_unknown_encoding_is_not_silently_garbled(path):
    path.write_bytes('{"stages":\n{"names": ["Alevín", "Adulto"]}}'.encode("cp1252"))
    with pytest.raises(InputError, match=r"Line 2 .* Save the file as UTF-8"):
        load_session(path)


def test_missing_files_and_folders(path):
    with pytest.raises(InputError, match="does not exist"):
        load_session(path)
    with pytest.raises(InputError, match="is a folder"):
        load_session(path.parent)
    with pytest.raises(InputError, match="does not exist"):
        save_session(Session(), path / "inner.holdfast")


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_failed_save_leaves_the_old_file_whole(path, monkeypatch, step):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path.write_text(PLAIN)
    monkeypatch.setattr(os, step, fail)
    with pytest.raises(InputError, match="disk is full"):
        save_session(Session(), path)
    assert path.read_text() == PLAIN
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.skipif(sys.platform == "win32", reason="needs links and modes")
def test_saving_keeps_links_and_permissions(path):
    path.write_text(PLAIN)
    path.chmod(0o640)
    link = path.with_name("link.holdfast")
    link.symlink_to(path)
    save_session(Session(), link)
    assert link.is_symlink()
    assert (load_session(path), path.stat().st_mode & 0o777) == (Session(), 0o640)


def test_a_new_kernel_takes_its_own_default_shape():
    gamma = Session().changed("species.dispersal.kernel", "gamma").changed("species.dispersal.shape", 50)
    shapes = [
        gamma.changed("species.dispersal.kernel", k).species.dispersal.shape
        for k in ("gamma", "lognormal", "cosine")
    ]
    assert shapes == [50, 1, None]


def test_opening_a_small_file_claims_little_memory(root):
    tracemalloc.start()
    try:
        load_session(root / "tests" / "saved" / "format-2-large-map.holdfast")
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 50e6
