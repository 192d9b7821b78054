import numpy as np
import pytest

from engine.cli.import_table import import_command

CLEAN = "name,type,start_km,end_km\nBaía Sul,SMR,0,12.5\nCôte,SMCA,30,41.25\nNorth,SMR,1200.5,1210\n"
STRETCHES = ((0, 12.5), (30, 41.25), (1200.5, 1210))
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        CLEAN.replace("Baía Sul", "Заповедник").replace("ô", "o").encode("cp1251"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , ").upper(),
        CLEAN.replace("\n", ",,\n,,,,,\n\n"),
        CLEAN.replace("1200.5", '"1,200.5"'),
        CLEAN.replace("12.5", "12500 m"),
        CLEAN.replace("Côte", '"Côte,\nnord"'),
        EUROPEAN,
        EUROPEAN.replace("1200,5", "1.200,5").replace("1210", "1 210"),
        f"sep=;\n{EUROPEAN}",
        f"Reserves of the coast, 2019\n\n{CLEAN}\nSource: our survey\n",
        f"Survey,2019,,\n{CLEAN}Total,,1230.5,1263.75\n",
        "From (m)\tLength (m)\n0\t12500\n30000\t11250\n1200500\t9500",
        "start,length,distance to port\n0,12.5,9\n30,11.25,99\n1200.5,9.5,2000",
        CLEAN.replace("SMCA", "Habitat"),
        "start,end\nkm,km\n0,12.5\n30,41.25\n1200.5,1210",
        "start,end\n12.5,0\n41.25,30\n1210,1200.5",
        "0 12.5\n30 41.25\n1200.5 1210",
    ],
)
def test_as_people_save_it(imported, content):
    session, notes = imported("reserves", content)
    assert session, notes
    assert session.sections == ("network",) and session.network.is_coast
    assert session.network.reserves == STRETCHES


@pytest.mark.parametrize(
    ("unit", "km"),
    [("miles", 1.609344), ("nm", 1.852), ("n.m.", 1.852), ("n mile", 1.852), ("Nautical miles", 1.852)],
)
def test_units_in_headings(imported, unit, km):
    session, _ = imported("reserves", f"start ({unit}),end ({unit})\n10,20")
    assert session.network.reserves[0] == pytest.approx((10 * km, 20 * km))


def test_latitudes_follow_the_meridian_and_say_that_they_are_approximate(imported):
    session, notes = imported("reserves", "lat_south,lat_north,lon_min\n0,90,5\n44°30'N,45.5,5\n1 S,0,5")
    quarter, at_45, southern = np.array(session.network.reserves)
    assert quarter == pytest.approx((0, 10001.9657), abs=1e-3)
    assert np.ptp(at_45) == pytest.approx(111.132, abs=1e-3)
    assert southern == pytest.approx((-110.574, 0), abs=1e-3)
    assert "approximate" in notes


def test_filters_ignore_case_and_account_for_each_row(imported):
    session, notes = imported("reserves", CLEAN, "--where", "TYPE= smr")
    assert session.network.reserves == STRETCHES[::2]
    assert "Left out row 3: filtered out" in notes
    assert imported("reserves", CLEAN, "--where", "type=SMCA")[0].network.habitat == ((0, 1210),)
    assert 'Did you mean "SMR"' in imported("reserves", CLEAN, "--where", "type=SMRR")[1]


def test_rows_marked_as_habitat_are_no_reserves(imported):
    table = "kind,start,end\nHabitat,0,100\nreserve,10,20"
    network = imported("reserves", table)[0].network
    assert (network.habitat, network.reserves) == (((0, 100),), ((10, 20),))
    assert imported("habitat", table)[0].network.habitat == ((0, 100),)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("41.25", "4l.25"), 'Row 3, column D ("end_km"): "4l.25" is not a number'),
        (CLEAN.replace("0,12.5", "NA,NA"), "Row 2, column C"),
        (CLEAN.replace("41.25", ""), "Row 3, column D"),
        (CLEAN.replace("41.25", "4.25"), "ends before it starts"),
        (CLEAN.replace("41.25", "30"), "ends where it starts"),
        (CLEAN.replace("41.25", "41,25"), "Row 3, column E: The row has more cells"),
        (CLEAN.replace("Côte", '"Côte'), "quotation mark"),
        ("start;end\n1.200;1.300\n", "Row 2, column A"),
        ("start;end;part\n1.200;1.300;1.1\n", "Choose the decimal mark"),
        ("start (ft),end (ft)\n1,2", '"ft" is not a unit'),
        (CLEAN + "Point Lobos Reserve,SMR,c. 40,c. 50", "Row 5, column C"),
        ("lat_min,lat_max\n100,120", "no latitude"),
        ("a,b,c\n1,2,3", "Choose one column for the start"),
        ("start,end\n" + "".join(f"{i},{i}.5\n" for i in range(2001)), "at most 2000"),
        ("", "nothing in it"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "not a table"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_what_is_unclear_is_named(imported, content, words):
    session, notes = imported("reserves", content)
    assert session is None and words in notes


def test_options_settle_what_is_unclear(imported):
    assert imported("reserves", "start;end\n1.200;1.300", "--decimal", "comma")[0].network.reserves == (
        (1200, 1300),
    )
    session, _ = imported("reserves", "a,b,c\n1000,2,500", "--column", "A", "--length", "c", "--unit", "m")
    assert session.network.reserves == ((1, 1.5),)
    session, notes = imported("reserves", CLEAN.replace("41.25", "x"), "--skip-bad-rows")
    assert session.network.reserves == STRETCHES[::2] and "row 3: cannot be read" in notes


def test_workbooks(imported, workbook):
    rows = [["Our reserves"], [], [None, "Start", "End"], [None, 1.234, 2.345], [None, "3,5", 7]]
    session, notes = imported("reserves", workbook(About=[["Read me"]], Data=rows))
    assert session.network.reserves == ((1.234, 2.345), (3.5, 7)) and '"Data"' in notes
    assert "--sheet" in imported("reserves", workbook(Old=rows, New=rows))[1]
    assert imported("reserves", workbook(Old=rows, New=rows[:-1]), "--sheet", "new")[0].network.reserves == (
        (1.234, 2.345),
    )
    assert "at most" in imported("reserves", workbook(Far={"A1": 1, "XFD1048576": 2}))[1]


def test_a_table_over_the_limit_is_refused_unread(tmp_path, capsys):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(50_000_001)
    assert import_command(["reserves", file.name]) == 2
    assert "over 50 MB" in capsys.readouterr().err
