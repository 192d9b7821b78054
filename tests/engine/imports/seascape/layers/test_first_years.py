import json
from datetime import date

import pytest
import shapely

from engine.base.errors import InputError
from engine.base.progress import finished
from engine.cli.import_seascape import import_seascape_command
from engine.exports.seascape import export_sites
from engine.files import load_session, save_session
from engine.imports.seascape.layers.reserves import with_reserves
from engine.imports.seascape.sites.first_years import guessed_year_column, year_in
from engine.maps.reading import only_layer

SITES = "id,lon,lat,habitat\n1,-30,0,2\n2,-29.9,0,3\n3,-29.8,0,4\n"
THIS_YEAR = date.today().year


@pytest.fixture
def zones(tmp_path):
    def write(**columns):
        features = [
            {
                "geometry": shapely.box(-30.05 + at / 10, -0.05, -29.95 + at / 10, 0.05).__geo_interface__,
                "properties": {"name": name} | {key: values[at] for key, values in columns.items()},
            }
            for at, name in enumerate("ABC")
        ]
        (path := tmp_path / "zones.json").write_text(
            json.dumps({"type": "FeatureCollection", "features": features})
        )
        return path

    return write


@pytest.fixture
def run(tmp_path, capsys):
    def imported(*options, sites=SITES):
        """The session, or None if it is refused, and what the command said."""
        path, out = tmp_path / "sites.csv", tmp_path / "out.holdfast"
        path.write_text(sites or "")
        place = ["--sites", path, "--land", "none"] if sites else []
        failed = import_seascape_command(list(map(str, [*place, "--out", out, *options])))
        return None if failed else load_session(out), capsys.readouterr().err

    return imported


def years(seascape):
    return [zone.since for zone in seascape.reserves]


def test_years_are_read_from_dates_in_any_form():
    for cell in ("2003", "2003.0", "2,003", "2.003", "2003-04-09T00:00:00Z", "09.04.2003", "9 April 2003"):
        assert year_in(cell) == 2003, cell
    assert [year_in(cell) for cell in ("20030409", "37720", "1049846400000")] == [2003] * 3
    for cell in ("", "0", "0.0", "NA", "-9999", "9999", "Not Reported", "1899-12-30", "0000/00/00"):
        assert year_in(cell) is None, cell
    for cell in ("03", "9/4/03", "1978 and 2003", "soon", "203", "-2003"):
        with pytest.raises(InputError, match="Write it in full"):
            year_in(cell)


def test_only_a_heading_that_says_the_protection_began_is_guessed():
    for name in ("STATUS_YR", "Year_Est", "Estab_Yr", "established", "DateDesignated", "GAZ_DATE", "since"):
        assert guessed_year_column(["last_edited_date", name], lambda _: ["2003"]) == name
    others = [
        "created_date",
        "Date",
        "Year",
        "UPDATE_YR",
        "EditDate",
        "DESIG",
        "Amend_Yr",
        "Last_Status_Date",
    ]
    assert guessed_year_column(others, lambda _: ["2003"]) == ""
    assert guessed_year_column(["designated"], lambda _: ["yes", "1"]) == ""


def test_the_world_databases_years_are_read_and_the_user_can_choose_otherwise(run, zones):
    status = ["Designated", "Designated", "Proposed"]
    path = zones(STATUS_YR=[2003, 0, 2019], STATUS=status, edited=["2020-05-01"] * 3)
    session, said = run("--reserves", path)
    assert years(session.seascape) == [2003, None, None] and session.seascape.year == THIS_YEAR
    assert 'from "STATUS_YR": all 2003. With no date: 2 of 3,' in said
    for option, year in (("EDITED", 2020), ("1999", 1999), ("none", None)):
        seascape = run("--reserves", path, "--since", option)[0].seascape
        assert years(seascape) == [year] * 3 and seascape.year == (THIS_YEAR if year else 0)
    session, said = run("--reserves", zones(established=["", "9/4/03", ""]))
    assert session is None and '"B" of "zones", column "established": "9/4/03"' in said


def test_dates_counted_from_year_0_are_shifted_and_outlive_another_import(run, zones, tmp_path):
    session = run("--reserves", zones())[0].changed("seascape.reserves.0.since", -5)
    save_session(session, base := tmp_path / "base.holdfast")
    session, said = run("--base", base, "--reserves", zones(since=[1990, 2003, None]), sites=None)
    assert years(session.seascape) == [THIS_YEAR - 5, 2003, None] and "1 gained a date" in said
    again = with_reserves(session.seascape, only_layer(zones()), keep=False)
    assert years(again) == years(session.seascape) and "that they had on the map" in again.notes[-1]


def test_a_table_of_sites_dates_their_own_protection(run):
    sites = (
        "id,lon,lat,habitat,protected since,protection\n1,-30,0,2,2003,1\n2,-29.9,0,3,,1\n3,-29.8,0,4,,0\n"
    )
    session, said = run(sites=sites)
    assert session.seascape.sites.since == (2003, None, None) and session.seascape.year == THIS_YEAR
    assert "With no date: 1 of 2," in said
    assert run("--column", "since=none", sites=sites)[0].seascape.sites.since is None
    session, said = run("--column", "since=protected since", sites=sites.replace("2003", "03"))
    assert session is None and "Row 2, column E" in said and '"03" is not one calendar year' in said


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".shp"])
def test_exported_layers_read_back_with_their_dates(run, zones, tmp_path, suffix):
    sites = "id,lon,lat,habitat,protection,since\n1,-30,0,2,1,1978\n2,-29.9,0,3,0,\n3,-29.8,0,4,0,\n"
    session = run("--reserves", zones(since=[1990, None, 2040]), sites=sites)[0]
    finished(export_sites(session.species, session.seascape, path := tmp_path / f"export{suffix}"))
    reserves = path if suffix == ".gpkg" else path.with_stem("export_reserves")
    seascape = run("--sites", path, "--amount", "habitat", "--reserves", reserves, sites=None)[0].seascape
    assert years(seascape) == [1990, None, 2040] and seascape.sites.since == (1978, None, None)
