"""Surveys, from a table to a session and its report."""

from datetime import date, datetime
from pathlib import Path

import openpyxl
import pytest

from engine.base.plots import Plot, Table
from engine.base.progress import finished
from engine.cli.import_table import import_command
from engine.files import load_session, save_session
from engine.imports.seascape.pipeline import Pipeline
from engine.imports.seascape.survey_steps import SurveyChoices, SurveysStep, preview_surveys, read_sheets
from engine.imports.seascape.surveys.names import matched
from engine.report.contents import Request, report
from engine.session import Session

FIELD = Path(__file__).parents[3] / "field"
LIFE = {"mortality": 0.3, "maturity": 3, "first_capture": 2, "max_age": 9, "growth_k": 0.25}
SOUTH, NORTH, BASS, SHEEPHEAD = "Peña Point SMR", "North SMCA", "Kelp bass", "California sheephead"
SIDE_BY_SIDE = "reserve,year,species,inside,outside\n"


def sea(since=2005, year=2020):
    reserves = [
        {"name": name, "since": since, "shape": [[[-4, y - 3], [9, y - 3], [9, y + 3], [-4, y + 3]]]}
        for name, y in ((SOUTH, 0), (NORTH, 30))
    ]
    stocks = [
        {"species": {"name": name, "scientific_name": latin, "growth": {"r0": 4}, "life": LIFE}}
        for name, latin in ((BASS, "Paralabrax clathratus"), (SHEEPHEAD, ""))
    ]
    sites = {"x": [0, 4, 1, 5, 2], "y": [0, 10, 20, 30, 40], "habitat": [1, 2, 1.5, 2, 1]}
    return Session.from_dict(
        {"seascape": {"sites": sites, "reserves": reserves, "stocks": stocks, "year": year}}
    )


@pytest.fixture
def read(tmp_path):
    def preview(text, base=None, **choices):
        (path := tmp_path / "dives.csv").write_text(text, encoding="utf-8")
        return next(preview_surveys(Pipeline(base or sea()), path, SurveyChoices(**choices), {})).value

    return preview


def surveys(found):
    assert found.problem is None
    return {
        (one.reserve, one.species, year): pair
        for one in found.session.seascape.surveys.series
        for year, *pair in zip(one.years, one.inside, one.outside, strict=True)
    }


@pytest.mark.parametrize(
    "text",
    [
        SIDE_BY_SIDE + "North SMCA,2010,Kelp bass,1.5,0",
        "MPA;Date;Taxon;count_in;count_out;biomass_in;biomass_out\n"
        "north;31.08.2010;Paralabrax clathratus;7;8;1,5;0",
        "Reserve,Year,Kelp bass (MPA),Kelp bass (reference),Opaleye (MPA),Opaleye (reference)\n"
        "North,2010,1.5,0,3,4",
        "Site,Status,Date,Depth,Kelp bass,Opaleye\nNorth,MPA,8/31/2010,9,1.5,2\n"
        "Pelican,Reference,9/1/2010,7,,3",
        "reserve,fishing,year,species,kg per ha\nNorth,unfished,2010,kelp bass,1.5\n"
        "North,fished,2010,KELP BASS,0",
        "reserve,side,date,species,biomass\nNorth,in,20100831,Kelp bass,1\nNorth,in,40421,Kelp bass,2\n"
        "North,out,2010-08-31,Kelp bass,0",
    ],
)
def test_every_layout_gives_the_same(read, text):
    assert surveys(read(text)) == {(NORTH, BASS, 2010): [1.5, 0]}


TRANSECTS = """mpa,status,site,year,transect,species,size,count
North,MPA,A,2010,1,Kelp bass,20,2
North,MPA,A,2010,1,Kelp bass,30,4
North,MPA,A,2010,2,Opaleye,30,unreadable
North,MPA,A,2010,3,,,0
North,MPA,B,2010,1,Kelp bass,30,10
Pena Pt,MPA,C,2010,1,Kelp bass,30,5
North,reference,D,2010,1,Kelp bass,30,3
,reference,E,2010,1,Kelp bass,20,1
"""


def test_transects_have_their_zeros_and_are_averaged_by_site(read):
    found = read(TRANSECTS)
    assert surveys(found) == {(NORTH, BASS, 2010): [(6 / 3 + 10) / 2, 2], (SOUTH, BASS, 2010): [5, 1]}
    assert found.session.seascape.surveys.counted == "number"
    for words in ("counts as 0 there: 2 in all", "serve all", '"Opaleye"', "single year", "added up"):
        assert words in found.session.seascape.notes[-1]


def test_a_filter_on_fish_keeps_the_transects_and_one_on_places_does_not(read):
    assert surveys(read(TRANSECTS, where=("size!=20",)))[NORTH, BASS, 2010] == [(4 / 3 + 10) / 2, 1.5]
    assert surveys(read(TRANSECTS, where=("species=kelp bass", "site!=B")))[NORTH, BASS, 2010] == [2, 2]
    assert 'is never "Z"' in read(TRANSECTS, where=("site!=Z",)).problem.problem


def test_sizes_are_added_up_though_no_column_names_the_species(read):
    rows = "North,in,2010,1,20,2\nNorth,in,2010,1,30,4\nNorth,in,2010,2,20,2\nNorth,out,2010,1,30,3"
    text, matches = f"reserve,side,year,transect,size,count\n{rows}", (("species", "", BASS),)
    assert surveys(read(text, matches=matches)) == {(NORTH, BASS, 2010): [4, 3]}
    assert surveys(read(text, matches=matches, where=("size=30",))) == {(NORTH, BASS, 2010): [2, 3]}


@pytest.mark.parametrize("where", ["scientific name=P. clathratus", "family!=Kyphosidae"])
def test_a_filter_on_a_species_other_names_keeps_its_zeros(read, where):
    text = """reserve,side,year,transect,common name,scientific name,family,count
North,in,2010,1,Kelp bass,P. clathratus,Serranidae,6
North,out,2010,1,Kelp bass,P. clathratus,Serranidae,6
North,out,2010,2,Opaleye,G. nigricans,Kyphosidae,1
"""
    assert surveys(read(text, where=(where,))) == {(NORTH, BASS, 2010): [6, 3]}


def test_the_year_of_the_reserve_is_not_that_of_the_survey(read):
    text = "reserve,year established,date,species,inside,outside\nNorth,2005,2010-08-31,Kelp bass,1,2"
    assert surveys(read(text)) == {(NORTH, BASS, 2010): [1, 2]}


def test_an_unknown_amount_is_no_zero(read):
    found = read(SIDE_BY_SIDE + "North,2010,Kelp bass,0,0\nNorth,2011,Kelp bass,NA,1")
    assert surveys(found) == {(NORTH, BASS, 2010): [0, 0]}
    assert 'only one side was surveyed: "North SMCA" in 2011' in " ".join(found.notes)


@pytest.mark.parametrize(
    ("names", "known", "meant"),
    [
        (["PENA POINT State Marine Reserve", "Peña Pt."], [SOUTH, NORTH], [SOUTH, SOUTH]),
        (["Anacapa SMCA", "Anacapa Marine Conservation Area"], ["Anacapa Island SMR"], ["", ""]),
        (["Anacapa", "Anacapa (SMR)"], ["Anacapa SMR", "Anacapa SMCA"], ["", "Anacapa SMR"]),
        (["Anacapa SMR", "Anacapa SMCA"], ["Anacapa"], ["", ""]),
        (["Reserve 1", "Reserve 11", "2"], ["Reserve 1", "Reserve 2"], ["Reserve 1", "", "Reserve 2"]),
        (["Sheephead", "Garibaldi (unfished)"], [SHEEPHEAD, "Garibaldi"], [SHEEPHEAD, "Garibaldi"]),
        (["Bass", "Pacific cod"], [BASS, "Atlantic cod"], ["", ""]),
        (["Kelp bass", "Kelp bass (young)"], [BASS], [BASS, ""]),
    ],
)
def test_names_match_but_are_never_guessed(names, known, meant):
    assert list(matched(names, dict.fromkeys(known, ())).values()) == meant


def test_columns_and_names_can_be_chosen(read):
    text = "a,b,c,d\nN1,2010,3,4"
    columns = (("reserve", "a"), ("year", "b"), ("inside", "c"), ("outside", "D"))
    assert "No reserve matches" in read(text, columns=columns).problem.problem
    matches = (("reserve", "N1", NORTH), ("species", "", SHEEPHEAD))
    assert surveys(read(text, columns=columns, matches=matches)) == {(NORTH, SHEEPHEAD, 2010): [3, 4]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SIDE_BY_SIDE + "North,2010,Cod,1,2", 'No species matches. The table has "Cod"'),
        (SIDE_BY_SIDE + "North SMR,2010,Kelp bass,1,2", "No reserve matches"),
        (SIDE_BY_SIDE + "North,2010,Kelp bass,1,-99", 'Row 2, column E ("outside"): "-99" is negative'),
        (SIDE_BY_SIDE + "North,3/4/10,Kelp bass,1,2", 'column B ("year"): "3/4/10" gives no year'),
        ("reserve;year;species;in;out\nNorth;2010;Kelp bass;1.200;2", "may part thousands or decimals"),
        (SIDE_BY_SIDE, "rows of surveys"),
        ("reserve,year,inside,outside\nNorth,2010,1,2", "The table names no species"),
        ("reserve,year,species,biomass inside\nNorth,2010,Kelp bass,1", "both sides"),
        ("reserve,side,year,Kelp bass\nNorth,inside,2010,1", "all from inside"),
        ("reserve,side,year,Kelp bass\nNorth,in,2010,1\nNorth,out,2011,1", "in the same year"),
        (
            "reserve,side,year,Kelp bass\nNorth,in,2010,1\nNorth,out,2010,1\nNorth,edge,2010,1",
            "Row 4, column B",
        ),
    ],
)
def test_bad_data_are_told_their_cause(read, text, words):
    assert words in read(text).problem.problem


def test_dates_become_calendar_years_and_a_missing_one_is_asked_for(read):
    text, now = SIDE_BY_SIDE + "North,2010,Kelp bass,1,2", date.today().year
    dated = read(text, sea(since=-12, year=0)).session.seascape
    assert (dated.year, dated.reserves[0].since, dated.years) == (now, now - 12, 50)
    assert "expects no change" in read(text, sea(None, 0)).notes[0]
    assert [one.since for one in read(text, sea(None, 0), since=2003).session.seascape.reserves] == [
        None,
        2003,
    ]


def test_a_second_import_replaces_only_its_own_series(read):
    first = read(SIDE_BY_SIDE + "North,2010,Kelp bass,1,2\nNorth,2010,Sheephead,3,4").session
    second = read(SIDE_BY_SIDE + "North,2011,Kelp bass,5,6", first)
    assert surveys(second) == {(NORTH, SHEEPHEAD, 2010): [3, 4], (NORTH, BASS, 2011): [5, 6]}
    assert "drops 1 earlier survey of" in " ".join(second.notes)
    assert "drops" not in " ".join(read(SIDE_BY_SIDE + "North,2010,Kelp bass,5,6", first).notes)


def test_a_workbook_is_searched_for_its_surveys(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Dives")
    sheet.append(SIDE_BY_SIDE.strip().replace("year", "date").split(","))
    sheet.append(["North", datetime(2010, 8, 31), BASS, 1.5, 2])
    book.save(path := tmp_path / "dives.xlsx")
    (series,) = Pipeline(sea()).run([SurveysStep(path.name, read_sheets(path))]).seascape.surveys.series
    assert (series.years, series.inside) == ((2010,), (1.5,))


def test_the_saved_session_reports_each_species(read, tmp_path):
    rows = (f"North,{2005 + year},{name},{2 + year},2" for name in (BASS, SHEEPHEAD) for year in range(5))
    session = read(SIDE_BY_SIDE + "\n".join(rows)).session
    save_session(session, tmp_path / "saved.holdfast")
    assert load_session(tmp_path / "saved.holdfast") == session
    blocks = finished(report(session, Request(("seascape",)))).blocks
    titles = [one.title for one in blocks if isinstance(one, Plot | Table) and "urveys" in one.title]
    assert titles == [
        f'Surveys of {BASS} in "{NORTH}"',
        f'Surveys of {SHEEPHEAD} in "{NORTH}"',
        "The surveys against the model",
    ]
    table = next(one for one in blocks if isinstance(one, Table) and one.title == titles[-1])
    plot = next(one for one in blocks if isinstance(one, Plot) and one.title == titles[0])
    assert f"The change is {table.rows[0][4]} times" in plot.caption


def test_the_command_recovers_the_harvest_behind_simulated_surveys(tmp_path, capsys):
    out, truth = tmp_path / "out.holdfast", 0.115
    given = FIELD / "surveys.csv", "--base", FIELD / "surveyed.holdfast", "--out", out, "--fit"
    assert import_command(["surveys", *map(str, given)]) == 0
    session = load_session(out)
    (span,) = session.uncertainty.ranges
    assert session.seascape.harvest == pytest.approx(truth, rel=0.12)
    assert span.key == "seascape.harvest" and span.low < truth < span.high < 3 * span.low
    said = capsys.readouterr().err
    assert "By the surveys, the reserves are" in said and "the share caught is 0.12" in said


def test_the_command_matches_by_hand(tmp_path, capsys):
    base, table, out = (tmp_path / name for name in ("base.holdfast", "dives.csv", "out.holdfast"))
    save_session(sea(), base)
    table.write_text("reserve,year,inside,outside\nN1,2010,1,2")
    given = ["surveys", str(table), "--base", str(base), "--out", str(out)]
    assert import_command(given) == 2 and "--reserve" in capsys.readouterr().err
    assert import_command([*given, "--reserve", "n1=North", "--species", "sheephead"]) == 0
    (series,) = load_session(out).seascape.surveys.series
    assert (series.reserve, series.species) == (NORTH, SHEEPHEAD)


def test_sizes_on_a_transect_are_added_up_where_each_species_has_a_column(read):
    text = "reserve,side,year,transect,size,Kelp bass\n"
    text += "North,in,2010,1,20,2\nNorth,in,2010,1,30,4\nNorth,in,2010,1,40,3\nNorth,out,2010,1,20,3"
    assert surveys(read(text)) == {(NORTH, BASS, 2010): [9, 3]}


def test_a_first_year_goes_only_to_reserves_that_have_none_though_they_share_a_name(read):
    base = sea().changed("seascape.reserves.0.name", NORTH).changed("seascape.reserves.1.since", None)
    found = read(SIDE_BY_SIDE + "North SMCA,2010,Kelp bass,1.5,1", base, since=2008)
    assert [zone.since for zone in found.session.seascape.reserves] == [2005, 2008]
