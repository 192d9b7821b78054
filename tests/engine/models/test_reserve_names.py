import json
from html import escape

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError, Session, load_session, run, save_session
from engine.base.progress import finished
from engine.models.network.inputs import LONGEST_RESERVE_NAME, NAMES_KEY, RESERVES_KEY
from engine.models.network.names import Entry, grouped, stored
from engine.models.network.stretches import merged
from engine.report import markup
from engine.report.contents import Request, report
from engine.studies import describe
from engine.studies.cases import varied
from engine.studies.compare import comparison

SHUFFLED = [[150, 185], [20, 40], [60, 110]]
IN_ORDER = sorted(SHUFFLED)


def coast(reserves=SHUFFLED, names=("C", "A", "B"), **more):
    network = {"layout": "coast", "habitat": [[0, 200]], "reserves": reserves, "reserve_names": names}
    return Session.from_dict({"network": network, **more})


def names_in_results(session):
    return [row["name"].text() for row in run(session)["network"].tables["reserves"]]


def compared(session):
    others = session.others("network", all_of_them=True)
    table = finished(
        comparison(session.question("network", named=True), "network", session.uncertainty, others)
    )
    return {title: values for title, *values in table.rows}


def test_results_are_named_along_the_coast_and_merged_reserves_carry_every_name():
    reserves = [[150, 185], [30, 50], [20, 40], [60, 110], [50, 55], [22, 25], [23, 24]]
    session = coast(reserves, ["Last", "Second", "First", "", "Third", "First", ""])
    assert names_in_results(session) == ["First + Second + Third", "Reserve 2", "Last"]
    assert run(session)["network"].results == run(session.changed(NAMES_KEY, []))["network"].results


@pytest.mark.parametrize(
    ("reserves", "names"),
    [
        (IN_ORDER, ("A", "B", "C")),
        ([[60, 110]], ("B",)),
        ([[150, 185], [20, 41], [60, 110], [0, 5]], ("C", "", "B", "")),
        ([[1, 2], [3, 4], [5, 6]], ()),
        ([["20", "40,0"]], ("A",)),
        ([], ()),
    ],
)
def test_a_new_list_never_leaves_a_name_on_another_reserve(reserves, names):
    assert coast().changed(RESERVES_KEY, reserves).network.reserve_names == names
    pinned = coast().pinned("Plan").changed(f"scenarios.0.{RESERVES_KEY}", reserves)
    assert pinned.scenarios[0].network.reserve_names == names


def test_of_two_reserves_with_the_same_ends_neither_name_is_guessed():
    twins = coast([[0, 5], [0, 5]], ["A", "B"])
    assert twins.changed(RESERVES_KEY, [[0, 5]]).network.reserve_names == ()
    assert twins.changed(RESERVES_KEY, [[7, 8], [0, 5], [0, 5]]).network.reserve_names == ("", "A", "B")


def test_a_bad_list_is_refused_under_its_own_key():
    with pytest.raises(InputError, match=r"network\.reserves: Reserve 1 starts at 5"):
        coast().changed(RESERVES_KEY, [[5, 1]])


def test_changing_one_end_or_one_name_keeps_the_rest():
    assert coast().changed("network.reserves.1.1", 45).network.reserve_names == ("C", "A", "B")
    assert varied(coast(), {"network.reserves.1.1": 45}).network.reserve_names == ("C", "A", "B")
    assert coast(names=[]).changed(f"{NAMES_KEY}.1", " A\n b ").network.reserve_names == ("", "A b", "")


@pytest.mark.parametrize(
    ("names", "words"),
    [
        (["A", "B"], '"reserves" has 3 and "reserve_names" has 2'),
        (["", ""], "differ in length"),
        ("ABC", "must be a list of names"),
        (["A", 2, "C"], "Name 2 must be text"),
        (["A", "B", "x" * (LONGEST_RESERVE_NAME + 1)], "Name 3 has 201 characters"),
        (["A\x00", "B", "C"], "Name 1 has a character that cannot be printed"),
    ],
)
def test_bad_names_get_a_message(names, words):
    with pytest.raises(InputError, match=words) as caught:
        coast(names=names)
    assert caught.value.key == NAMES_KEY


def test_a_format_1_session_keeps_its_fingerprint_and_is_saved_as_format_2():
    origin = {"key": RESERVES_KEY, "text": "From a table.", "fingerprint": "cc34d357"}
    network = {"layout": "coast", "reserves": SHUFFLED}
    old = Session.from_dict({"format": 1, "network": network, "origins": [origin]})
    named = old.changed(NAMES_KEY, ["C", "A", "B"])
    assert list(describe.origins(named, "network")) == ["Reserves. From a table."]
    assert named.to_dict()["format"] == 3


def test_only_work_that_shows_a_name_depends_on_it():
    named, unnamed = coast(IN_ORDER, ["A", "", ""]), coast(IN_ORDER, [])
    assert named.question("network", "profile") == unnamed.question("network", "profile")
    for key, same in (
        ("network.drift", True),
        ("network.reserves.1.0", True),
        ("network.reserves.0.0", False),
    ):
        assert (named.question_about("network", [key]) == unnamed.question_about("network", [key])) == same


def test_the_labels_of_ranges_tell_reserves_apart():
    numbers = coast([*IN_ORDER, [190, 195]], ["Reef", "", "Reef", "Bay"]).numbers_of("network")
    assert [numbers[f"network.reserves.{index}.1"].label for index in range(4)] == [
        'End of "Reef" (reserve 1)',
        "End of reserve 2",
        'End of "Reef" (reserve 3)',
        'End of "Bay"',
    ]


def test_a_comparison_names_a_reserve_only_where_every_column_agrees():
    session = coast(IN_ORDER, ["A", "B", "C"]).pinned("Before")
    assert compared(session.changed("network.reserves.0.1", 45))['End of "A", km'] == ["45.0000", "40.0000"]
    assert "Start of reserve 1, km" in compared(session.changed(RESERVES_KEY, IN_ORDER[1:]))
    assert "Reserves" not in compared(session.changed(f"{NAMES_KEY}.0", "Renamed"))


def test_the_report_has_the_names_as_text():
    name = "<b>Reef</b> & bay"
    ranges = [
        {"key": f"network.reserves.{index}.1", "low": low, "high": low + 9}
        for index, low in enumerate((35, 105))
    ]
    session = coast(IN_ORDER, [name, "B", ""], uncertainty={"ranges": ranges, "cases": 16})
    page = markup.body(finished(report(session, Request(("network",)))), lambda *_: "")
    assert name not in page
    assert page.count(f">{escape(name)}</td>") == 2  # among the inputs, and among the results
    assert escape(f'End of "{name}", km') in page
    assert ">Reserve 3</td>" in page


def test_run_prints_the_names(holdfast, root):
    path = root / "tests" / "saved" / "format-2.holdfast"
    names = ["North reef + =Kelp <bed>", "Reserve 2", "Año Nuevo"]
    assert names_in_results(load_session(path)) == names
    assert [
        row["name"] for row in json.loads(holdfast("run", path, "--json").stdout)["network"]["reserves"]
    ] == names


@given(
    st.lists(
        st.tuples(
            st.integers(0, 40), st.integers(1, 9), st.sampled_from(["", "A", "B", "x" * 200, "y" * 200])
        )
    )
)
def test_storing_an_edit_loses_no_name_and_makes_none_too_long(drawn):
    groups = grouped(Entry((start, start + length), name) for start, length, name in drawn)
    assert tuple(group.stretch for group in groups) == merged(
        (start, start + length) for start, length, _ in drawn
    )
    for edited in groups:
        entries = list(stored(groups, edited))
        assert [(one.stretch, one.name) for one in grouped(entries)] == [
            (one.stretch, one.name) for one in groups
        ]
        assert all(len(entry.name) <= LONGEST_RESERVE_NAME for entry in entries)


def test_long_names_are_printed_whole_after_the_numbers(holdfast, tmp_path):
    names = ["North " + "x" * 150, "South " + "y" * 150, "Bay"]
    save_session(coast([[20, 40], [30, 50], [60, 110]], names), tmp_path / "a.holdfast")
    *_, merged_line, bay_line = holdfast("run", tmp_path / "a.holdfast").stdout.strip().splitlines()
    assert merged_line.split()[:2] == ["20", "50"]
    assert merged_line.endswith(f"{names[0]} + {names[1]}")
    assert bay_line.index("Bay") == merged_line.index("North")
