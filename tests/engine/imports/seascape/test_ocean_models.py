import json

import numpy as np
import pyproj
import pytest
import shapely

from engine.base.errors import InputError
from engine.base.progress import finished
from engine.cli.import_table import import_command
from engine.files import load_session
from engine.imports.seascape.connectivity import link_files, link_rows
from engine.imports.seascape.connectivity.link_files import read_links
from engine.imports.seascape.sites.site_files import holds_connectivity
from engine.models.seascape.answer import answer
from engine.tables.write import as_xlsx

SITES = "id,lon,lat,reef_ha\n7,-117.3,32.6,200\n3,-117.4,32.9,50\n5,-117.6,33.2,100\n"
SHARES = np.array([[0.1, 0.25, 0], [0, 0.3, 0.125], [0.05, 0, 0.4]])  # in the order 7, 3, 5
MATRIX = ",7,3,5\n7,0.1,0.25,0\n3,0,0.3,0.125\n5,0.05,0,0.4\n"
LINKS = "7,7,0.1\n7,3,0.25\n3,3,0.3\n3,5,0.125\n5,7,0.05\n5,5,0.4\n"


class Importer:
    def __init__(self, folder, capsys):
        self.folder, self.capsys, self.said = folder, capsys, ""

    def file(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def run(self, *flags, sites=SITES, links=None, rows="from", land="none"):
        """The session, or None if it was refused."""
        out = self.folder / "out.holdfast"
        out.unlink(missing_ok=True)
        arguments = ["seascape", "--out", out, *flags, *(["--land", land] if land else [])]
        if sites:
            arguments += ["--sites", self.file("sites.csv", sites) if isinstance(sites, str) else sites]
        if links:
            path = self.file("links.csv", links) if isinstance(links, str | bytes) else links
            arguments += ["--connectivity", path, "--rows", rows]
        status = import_command(list(map(str, arguments)))
        self.said = self.capsys.readouterr().err
        assert status == (0 if out.exists() else 2)
        return load_session(out) if out.exists() else None

    def matrix(self, *flags, **files):
        session = self.run(*flags, **files)
        assert session, self.said
        return dense(session.seascape.connectivity)

    def refusal(self, *flags, **files):
        assert self.run(*flags, **files) is None
        return self.said


def dense(links):
    return links.sparse().toarray()


@pytest.fixture
def importer(tmp_path, capsys):
    return Importer(tmp_path, capsys)


@pytest.mark.parametrize(
    "links",
    [
        MATRIX,
        "site,5,7,3\n3,0.125,0,0.3\n5,0.4,0.05,0\n7,0,0.1,0.25\n",
        '"","X7","X3","X5"\n"7",0.1,0.25,0\n"3",0,0.3,0.125\n"5",0.05,0,0.4\n',
        "7 3 5\n7 0.1 0.25 0\n3 0 0.3 0.125\n5 0.05 0 0.4\n",
        "Larvae of 2011\n\n;7;3;5\n7;0,1;0,25;\n3;;0,3;0,125\n5;0,05;NA;0,4\n",
        ",7,3,5,Total\n7,0.1,0.25,0,0.35\n3,0,0.3,0.125,0.425\n5,0.05,0,0.4,0.45\nTotal,0.15,0.55,0.525,1\n",
        "0.1,0.25,0\n0,0.3,0.125\n0.05,0,0.4\n",
        "V1,V2,V3\n0.1,0.25,0\n0,0.3,0.125\n0.05,0,0.4\n",
        LINKS,
        LINKS.replace("\n", ",\r\n"),
        ("source\tsink\tprobability\n" + LINKS.replace(",", "\t")).encode("utf-16"),
        "id1,id2,value\n" + LINKS.replace("7,", "7.000e+00,"),
        as_xlsx([[None, 7, 3, 5], *([site, *row] for site, row in zip((7, 3, 5), SHARES, strict=True))], ""),
    ],
    ids=lambda links: repr(links[:12]),
)
def test_every_layout_gives_the_same_matrix(importer, links):
    assert (importer.matrix(links=links) == SHARES).all()
    assert holds_connectivity(importer.folder / "links.csv")
    assert not holds_connectivity(importer.folder / "sites.csv")


def test_the_direction_is_asked_and_obeyed(importer):
    assert (importer.matrix(links=MATRIX, rows="to") == SHARES.T).all()
    assert (importer.matrix(links="from,to,share\n" + LINKS, rows="to") == SHARES.T).all()
    assert 'Check the direction: the first column of ids is headed "from"' in importer.said
    with pytest.raises(SystemExit):
        importer.run("--connectivity", importer.folder / "links.csv")
    assert "--rows from or --rows to" in importer.capsys.readouterr().err


def test_three_links_are_not_taken_for_a_square(importer):
    found = importer.matrix(links="7,3,0.25\n3,5,0.125\n5,7,0.05\n")
    assert (found == SHARES - np.diag(np.diag(SHARES))).all()


@pytest.mark.parametrize("separator, mark", [(",", "."), (";", ","), (" ", ".")])
def test_large_files_are_read_in_blocks_and_name_a_faulty_cell(importer, monkeypatch, separator, mark):
    monkeypatch.setattr(link_rows, "_SMALL", 500)
    monkeypatch.setattr(link_rows, "_BLOCK", 700)
    shares = np.random.default_rng(1).random((60, 60)).round(4) / 64
    sites = "id,habitat\n" + "".join(f"s{site},1\n" for site in range(60))
    square = [["id", *(f"s{site}" for site in range(60))]]
    square += [[f"s{site}", *map(repr, row)] for site, row in enumerate(shares.tolist())]
    listed = [[f"s{i}", f"s{j}", repr(float(share))] for (i, j), share in np.ndenumerate(shares)]
    for rows in (square, listed):
        text = "\n".join(map(separator.join, rows)).replace(".", mark)
        assert (importer.matrix(sites=sites, links=text) == shares).all()
        rows[55][2] = "-1"
        text = "\n".join(map(separator.join, rows)).replace(".", mark)
        assert "links.csv: Row 56, column C" in importer.refusal(sites=sites, links=text)


def test_a_matrix_can_be_wider_than_any_other_table(importer):
    text = "\n".join(",".join(row) for row in np.where(np.eye(720, k=1), "0.5", "0"))
    (part,) = read_links(importer.file("wide.csv", text)).parts
    assert (part.matrix.toarray() == np.eye(720, k=1) / 2).all()


def test_npy_holds_a_matrix_or_years_but_no_objects(importer):
    path = importer.folder / "links.npy"
    np.save(path, SHARES)
    assert (importer.matrix(links=path) == SHARES).all()
    np.save(path, [SHARES, SHARES.T])
    years = importer.run(links=path).seascape.connectivity_years
    assert (np.array(list(map(dense, years))) == [SHARES, SHARES.T]).all()
    np.save(path, SHARES.astype(object))
    assert "Python objects" in importer.refusal(links=path)


def test_years_and_species_get_their_own_matrices(importer):
    years = importer.run(links="7,3,0.2,2011\n3,5,0.1,2011\n7,3,0.4,2012\n").seascape.connectivity_years
    assert [dense(year)[0, 1] for year in years] == [0.2, 0.4]
    links = "species,year,from,to,share\nkelp_bass,1,7,3,0.2\nkelp_bass,2,7,3,0.4\nBlob,1,5,7,0.1\n"
    sites = "id,habitat,Blob\n7,1,4\n3,1,5\n5,1,6\n"
    session = importer.run(sites=sites, links=links)
    assert "lose their home range" in importer.said  # these sites have no coordinates
    assert finished(answer(session.species, session.seascape))["growth_rate"] == 0
    bass, blob = session.seascape.stocks
    assert (bass.species.name, blob.species.name) == ("Kelp bass", "Blob")
    assert bass.species.life and not blob.species.life and "Not in the library" in importer.said
    assert dense(bass.connectivity)[0, 1] == pytest.approx(0.3) and dense(blob.connectivity)[2, 0] == 0.1
    assert bass.habitat is None and list(blob.habitat) == [4, 5, 6]


def test_ids_that_differ_are_named_until_a_match_is_chosen(importer):
    files = {
        "sites": "id,habitat\n0,1\n1,1\n2,1\n",
        "links": ",1,2,3\n1,0.1,0.25,0\n2,0,0.3,0.125\n3,0.05,0,0.4\n",
    }
    said = importer.refusal(**files)
    assert (
        "has the id 3," in said
        and "lacks the id 0" in said
        and "from 0 to 2, and the file's from 1 to 3" in said
    )
    assert (importer.matrix("--match", "order", **files) == SHARES).all()
    assert "its 1 is site 0" in importer.said
    assert (importer.matrix("--match", "shared", **files) == np.pad(SHARES[:2, :2], (1, 0))).all()
    assert "Left out the links of the id 3" in importer.said


def test_counts_and_flows_become_shares_of_what_leaves(importer):
    counts = "10,0,5\n25,60,0\n0,25,40\n"  # column = from
    sites = "id,habitat,released\n7,1,100\n3,1,200\n5,1,100\n"
    files = {"sites": sites, "links": counts, "rows": "to"}
    assert (importer.matrix("--released", "released", **files) == SHARES).all()
    assert (importer.matrix("--released", "100", **files) == SHARES * [[1], [2], [1]]).all()
    assert importer.matrix("--released", "total", **files) == pytest.approx(SHARES / SHARES.sum(1)[:, None])
    assert "85" in importer.refusal("--released", "50", **files)
    importer.run(**files)
    assert "not true shares" in importer.said


@pytest.mark.parametrize(
    "files, cause",
    [
        ({"links": LINKS + "7,3,0.2\n"}, "same pair of sites again"),
        ({"links": LINKS + "7,5,0,2\n"}, "Row 7 has 4 cells"),
        ({"links": "0.1,0.2\n0.3,0.4\n"}, "2 rows, but there are 3 sites"),
        ({"links": MATRIX[: MATRIX.index("5,0.05")]}, "no square matrix"),
        ({"links": MATRIX.replace("\n5,", "\n6,")}, "Only rows have 6"),
        ({"links": "0,0,0\n0,0,0\n0,0,0\n"}, "Every number in it is 0"),
        ({"sites": SITES.replace("\n5,", "\n7.0,")}, 'Row 4, column A ("id")'),
        ({"sites": SITES.replace(",50", ",-50")}, "Row 3, column D"),
        ({"sites": SITES.replace("lon,lat", "lat,lon")}, "swapped"),
        ({"sites": "id,rock,sand\n1,2,3\n2,3,4\n"}, "--amount"),
    ],
)
def test_faults_are_named(importer, files, cause):
    assert cause in importer.refusal(**files)


def test_too_many_links_are_refused_with_a_cure(importer, monkeypatch):
    monkeypatch.setattr(link_files, "MOST_LINKS", 5)
    with pytest.raises(InputError, match="Merge neighbouring"):
        read_links(importer.file("links.csv", LINKS))


def test_columns_of_sites_are_guessed_and_converted(importer):
    table = (
        "Site;Easting;Northing;Habitat;Area (ha);Closed %;Effort;Cost;Status\n"
        "Baía;480000;3620000;1,5;250;40;2;7;2\nCove;483000;3624000;;100;0;1;8;3\nTotal;;;1,5;350;;;;\n"
    )
    sites = importer.run("--protection", "closed", sites=table).seascape.sites
    assert sites.ids == ("Baía", "Cove") and sites.lock == ("in", "out")
    assert sites.places.tolist() == [[480, 3620], [483, 3624]]
    found = [list(sites.column(name)) for name in ("habitat", "area", "protection", "pressure", "cost")]
    assert found == [[1.5, 0], [2.5, 1], [0.4, 0], [1, 0.5], [7, 8]]
    placed = importer.run("--coordinates", "32611", sites=table).seascape.sites
    assert placed.places[0] == pytest.approx(pyproj.Proj("EPSG:32611")(480000, 3620000, inverse=True))
    assert placed.protection is None and "--protection" in importer.said


def test_an_area_is_always_settled(importer):
    assert list(importer.run().seascape.sites.area) == [2, 0.5, 1]
    sites = importer.run(sites="id,x,y,fish\n1,0,0,9000,\n2,3,0,100,\n3,6,0,5,\n").seascape.sites
    assert list(sites.area) == [9, 9, 9] and list(sites.habitat) == [9000, 100, 5]
    assert "spacing" in importer.said


def layer_text(shapes, **columns):
    features = [
        {
            "type": "Feature",
            "geometry": shape.__geo_interface__,
            "properties": {name: values[place] for name, values in columns.items()},
        }
        for place, shape in enumerate(shapes)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def test_polygons_give_outlines_centres_and_areas_across_180(importer):
    whole = shapely.box(179.7, -17, 179.9, -16.8)
    cut = shapely.box(179.9, -17, 180, -16.8) | shapely.box(-180, -17, -179.9, -16.8)
    path = importer.file("units.geojson", layer_text([whole, cut], PUID=[4, 9]))
    sites = importer.run(sites=path).seascape.sites
    area = abs(pyproj.Geod(ellps="WGS84").geometry_area_perimeter(whole)[0]) / 1e6
    assert sites.ids == (4, 9) and list(sites.habitat) == pytest.approx([area, area], rel=1e-4)
    assert sites.places % 360 == pytest.approx(np.array([[179.8, -16.9], [180, -16.9]]) % 360, abs=1e-3)
    assert [np.ptp(ring[:, 0] % 360) for ring in sites.outlines] == pytest.approx([0.2, 0.2], abs=1e-4)


def test_a_marxan_folder_gives_features_costs_locks_and_shapes(importer):
    start = importer.file(
        "Reef/input.dat", "Input Files\r\nINPUTDIR C:\\Marxan\\input\r\nPUNAME units.dat\r\n"
    )
    importer.file("Reef/input/UNITS.dat", "id\tcost\tstatus\n10\t3\t2\n11\t4\t1\n12\t5\t3\n")
    importer.file("Reef/input/spec.dat", "id,prop,name\n1,0.2,coral\n2,0.2,seagrass\n")
    importer.file("Reef/input/puvspr.dat", "species,pu,amount\n2,10,1.5\n1,12,7\n2,12,2.5\n")
    boxes = [shapely.box(west, -19, west + 0.1, -18.9) for west in (147.0, 147.1, 147.2)]
    importer.file("Reef/pulayer/pu.geojson", layer_text(boxes, PUID=[12, 10, 11]))
    for path in (start, start.parent):
        seascape = importer.run("--amount", "Seagrass", sites=path).seascape
        sites = seascape.sites
        assert seascape.name == "Reef" and sites.ids == (10, 11, 12) and sites.lock == ("in", "", "out")
        assert list(sites.habitat) == [1.5, 0, 2.5] and list(sites.cost) == [3, 4, 5]
        assert list(sites.longitude) == pytest.approx([147.15, 147.25, 147.05])


def test_the_shoreline_changes_no_result_of_a_matrix(importer):
    bare, landed = (importer.run(links=MATRIX, land=land) for land in ("none", None))
    assert bare.seascape.land is None and len(landed.seascape.land)
    first, second = (finished(answer(one.species, one.seascape)) for one in (bare, landed))
    assert first["biomass"] > 0 and first.results == second.results


def test_new_sites_keep_the_settings_and_a_matrix_can_be_added_for_one_species(importer):
    old = {
        "sites": {"x": [0, 1], "y": [0, 0], "habitat": [1, 1]},
        "reserves": [{"shape": [[[0, 0], [1, 0], [0, 1]]]}],
        "stocks": [
            {"species": {"name": "Ling"}, "harvest": 0.4, "habitat": [1, 2]},
            {"species": {"name": "Dab"}},
        ],
        "harvest": 0.3,
        "calibration": "site",
    }
    base = importer.file("base.holdfast", json.dumps({"format": 2, "seascape": old}))
    new = importer.run("--base", base, links=MATRIX).seascape
    assert (new.harvest, new.calibration, new.stocks[0].harvest) == (0.3, "site", 0.4)
    assert not new.reserves and new.stocks[0].habitat is None and "reserves" in importer.said
    (importer.folder / "out.holdfast").replace(base)
    added = importer.run("--base", base, "--species", "dab", sites=None, links=MATRIX, rows="to").seascape
    assert "Connectivity of Dab" in importer.said and "Sites:" not in importer.said
    assert added.sites == new.sites and added.connectivity == new.connectivity
    assert added.stocks[0].connectivity is None and (dense(added.stocks[1].connectivity) == SHARES.T).all()


def test_a_grid_takes_its_cell_and_the_reserves_that_pass_the_filter(importer):
    habitat = importer.file("reef.geojson", layer_text([shapely.box(0, 0, 0.2, 0.1)]))
    zones = [shapely.box(-1, -1, 0.05, 1), shapely.box(0.05, -1, 1, 1)]
    reserves = importer.file("zones.geojson", layer_text(zones, name=["West", "East"], Type=["SMR", "park"]))
    flags = "--habitat", habitat, "--cell", "2", "--reserves", reserves, "--where", "Type=SMR"
    seascape = importer.run(*flags, sites=None).seascape
    assert seascape.sites.cell == 2 and [zone.name for zone in seascape.reserves] == ["West"]
    assert seascape.sites.column("habitat").sum() == pytest.approx(22.264 * 11.057, rel=1e-3)
