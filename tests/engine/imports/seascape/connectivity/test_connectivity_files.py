"""Matrices as other programs save them, what their sums show, and Marxan's own way of reading."""

import zipfile
from dataclasses import replace

import h5netcdf
import h5py
import numpy as np
import pyogrio.raw
import pytest
import scipy
import shapely

from engine.base.errors import InputError
from engine.base.text import LeftOut
from engine.imports.map_files import kind_of
from engine.imports.seascape.connectivity import array_files, link_arrays
from engine.imports.seascape.connectivity.from_links import LinkChoices, aligned
from engine.imports.seascape.connectivity.link_files import Unchosen, read_links
from engine.imports.seascape.connectivity.matching import matched
from engine.imports.seascape.ocean_steps import ChosenFile, OceanChoices, preview_ocean_model
from engine.imports.seascape.pipeline import Pipeline
from engine.imports.seascape.sites.site_files import holds_connectivity, read_sites
from engine.session import Session
from engine.tables.netcdf import open_netcdf

SHARES = np.array([[0.5, 0.25, 0], [0, 0.375, 0.125], [0.0625, 0, 0.75]])
YEARS = np.array([SHARES, SHARES.T / 2])
ENDS = ("source", "destination")


@pytest.fixture(autouse=True)
def in_a_folder_and_in_blocks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(link_arrays, "_CELLS_AT_ONCE", 5)


@pytest.fixture
def written(tmp_path):
    def write(text, name="links.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def dense(file):
    return np.squeeze([part.matrix.toarray() for part in file.parts])


def left_out(notes):
    return " ".join(note for note in notes if isinstance(note, LeftOut))


def matlab_73(path, **arrays):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            if scipy.sparse.issparse(array):
                group = file.create_group(name)
                group.attrs["MATLAB_sparse"] = np.uint64(array.shape[0])
                group.update(data=array.data, ir=array.indices.astype("u8"), jc=array.indptr.astype("u8"))
            else:
                file[name] = array.T
            file[name].attrs["MATLAB_class"] = np.bytes_("char" if array.dtype == "u2" else "double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


@pytest.fixture(params=[3, 4])
def netcdf(request, tmp_path):
    """Writes variables, each given as its dimensions, its values and any attributes."""

    def write(**variables):
        path = tmp_path / "links.nc"
        with (scipy.io.netcdf_file if request.param == 3 else h5netcdf.File)(path, "w") as file:
            for name, (dimensions, values, *more) in variables.items():
                attributes = dict(*more)
                for dimension, length in zip(dimensions, values.shape, strict=True):
                    if dimension not in file.dimensions and request.param == 3:
                        file.createDimension(dimension, length)
                    elif dimension not in file.dimensions:
                        file.dimensions[dimension] = length
                if request.param == 3:
                    variable = file.createVariable(name, values.dtype, dimensions)
                    variable[:] = values
                    variable._attributes.update(attributes)
                else:
                    fill = attributes.pop("_FillValue", None)
                    file.create_variable(name, dimensions, data=values, fillvalue=fill).attrs.update(
                        attributes
                    )
        return path

    return write


SAVERS = {
    "dense.mat": lambda path: scipy.io.savemat(path, {"conn": SHARES, "days": 30, "title": "ab"}),
    "sparse.mat": lambda path: scipy.io.savemat(
        path, {"c": scipy.sparse.csc_array(SHARES)}, do_compression=True
    ),
    "struct.mat": lambda path: scipy.io.savemat(path, {"run": {"conn": SHARES, "days": 30}}),
    "four.mat": lambda path: scipy.io.savemat(path, {"conn": SHARES}, format="4"),
    "text.mat": lambda path: np.savetxt(path, SHARES),
    "dense73.mat": lambda path: matlab_73(path, conn=SHARES, title=np.ones((2, 2), "u2")),
    "sparse73.mat": lambda path: matlab_73(path, conn=scipy.sparse.csc_array(SHARES)),
    "plain.npz": lambda path: np.savez_compressed(path, SHARES, about=np.array([{}])),
    "csc.npz": lambda path: scipy.sparse.save_npz(path, scipy.sparse.csc_array(SHARES)),
    "coo.npz": lambda path: scipy.sparse.save_npz(path, scipy.sparse.coo_array(SHARES)),
}


@pytest.mark.parametrize("name", SAVERS)
def test_each_format_gives_the_same_matrix_or_says_that_it_is_damaged(tmp_path, name):
    SAVERS[name](path := tmp_path / name)
    assert (dense(read_links(path)) == SHARES).all()
    assert kind_of([path]) == "ocean_model" and holds_connectivity(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2 - 15])
    with pytest.raises(InputError, match=name):
        read_links(path)


@pytest.mark.parametrize("save", [lambda path, **arrays: scipy.io.savemat(path, arrays), matlab_73])
def test_matlab_has_its_years_last_and_ids_beside_them(tmp_path, save):
    save(path := tmp_path / "links.mat", conn=np.moveaxis(YEARS, 0, 2), site_id=np.array([[7.0, 3, 5]]))
    found = read_links(path)
    assert (dense(found) == YEARS).all() and found.labels == ("7", "3", "5")
    save(path, conn=np.ones((3, 3, 3)))
    with pytest.raises(InputError, match="told from its years"):
        read_links(path)


@pytest.mark.parametrize("place", range(3))
def test_netcdf_has_its_time_anywhere_and_ids_in_its_coordinates(netcdf, place):
    years = np.array([*YEARS, np.full((3, 3), 9.969209968386869e36)])[
        :, :, ::-1
    ]  # the last was never written
    path = netcdf(
        share=((*ENDS[:place], "time", *ENDS[place:]), np.moveaxis(years, 0, place)),
        source=(ENDS[:1], np.array([7, 3, 5], "i4")),
        destination=(ENDS[1:], np.array([5.0, 3, 7])),
    )
    found = read_links(path)
    assert (dense(found) == YEARS).all() and found.labels == ("7", "3", "5") and found.headings == ENDS
    assert "years with no values: 1" in left_out(found.notes) and kind_of([path]) == "ocean_model"


def test_netcdf_is_masked_and_unpacked(netcdf):
    packed = np.round((SHARES - 0.40004) / 1e-4).astype("i2")  # 0 unpacks to 0.00004
    packed[0, 2], packed[1, 0] = -9999, 30000
    attributes = {"scale_factor": 1e-4, "add_offset": 0.40004, "_FillValue": np.int16(-9999)}
    path = netcdf(
        share=(ENDS, packed, attributes | {"valid_max": np.int16(9000)}),
        site_name=(("source", "letters"), np.array([list("ab"), list("cd"), ["e", ""]], "S1")),
        depth=(("lat", "lon"), np.array([[-1, 2], [3, 4]], "i1"), {"_Unsigned": "true", "units": "m"}),
    )
    found = read_links(path)
    assert dense(found) == pytest.approx(SHARES, abs=1e-4) and found.parts[0].matrix.nnz == 6
    assert found.labels == ("ab", "cd", "e") and "taken as 0: 2" in found.notes[-1]
    with open_netcdf(path) as file:
        depth = file.variables["depth"]
        assert list(depth[0]) == [255, 2] and depth.attributes["units"] == "m" and file.dimensions["lat"] == 2


def test_one_of_several_matrices_is_chosen_by_name(netcdf):
    path = netcdf(
        km=(ENDS, SHARES * 9), share=(("pld", *ENDS), YEARS), pld=(("pld",), np.array([10, 30], "i4"))
    )
    for wanted in ("", "flow"):
        with pytest.raises(Unchosen, match=r'links\.nc: .*"share:pld=10"') as caught:
            read_links(path, wanted)
        assert set(caught.value.choices) == {"km", "share:pld=10", "share:pld=30"}
    found = read_links(path, "Share:pld=30")
    assert (dense(found) == YEARS[1]).all() and '"km"' in left_out(found.notes)


@pytest.mark.parametrize("name", ["links.nc", "links.mat"])
@pytest.mark.parametrize("way", ["link", "virtual", "storage"])
def test_hdf5_draws_on_no_other_file(tmp_path, name, way):
    with h5py.File("other.h5", "w") as file:
        file["conn"] = SHARES
    SHARES.tofile("other.bin")
    with h5py.File(name, "w") as file:
        if way == "link":
            file["conn"] = h5py.ExternalLink("other.h5", "conn")
        elif way == "virtual":
            layout = h5py.VirtualLayout((3, 3), float)
            layout[:] = h5py.VirtualSource("other.h5", "conn", (3, 3))
            file.create_virtual_dataset("conn", layout)
        else:
            file.create_dataset("conn", (3, 3), float, external="other.bin")
    with pytest.raises(InputError, match="kept in another file"):
        read_links(name)


def test_oversized_arrays_are_refused_unread(tmp_path, monkeypatch):
    with h5py.File("huge.h5", "w") as file:
        file.create_dataset("conn", (60_000, 60_000), float, chunks=(1, 100))
    with pytest.raises(InputError, match="at most 50000 sites"):
        read_links("huge.h5")
    with zipfile.ZipFile("huge.npz", "w") as file, file.open("conn.npy", "w") as member:
        header = {"descr": "<f8", "fortran_order": False, "shape": (20_000, 20_000)}
        np.lib.format.write_array_header_1_0(member, header)
    with pytest.raises(InputError, match="Save it as a sparse matrix"):
        read_links("huge.npz")
    scipy.io.savemat("huge.mat", {"conn": np.eye(100)}, do_compression=True)
    monkeypatch.setattr(array_files, "_MOST_BYTES", 50_000)
    with pytest.raises(InputError, match="Save it as a sparse matrix"):
        read_links("huge.mat")


def test_false_tags_false_indices_and_pickles_are_refused(tmp_path):
    scipy.io.savemat(path := tmp_path / "a.mat", {"conn": SHARES})
    path.write_bytes(path.read_bytes().replace(b"conn\x09", b"conn\xff"))
    with pytest.raises(InputError, match="damaged"):
        read_links(path)
    np.savez("a.npz", format="csc", shape=[2, 2], data=[1.0], indices=[10**8], indptr=[0, 1, 1])
    with pytest.raises(InputError, match="damaged"):
        read_links("a.npz")
    np.savez("a.npz", SHARES.astype(object))
    with pytest.raises(InputError, match="Python objects"):
        read_links("a.npz")


@pytest.mark.parametrize(
    "name, call", [("c.rds", 'readRDS("c.rds")'), ("c.RData", 'get(load("c.RData")[1])')]
)
def test_rs_files_get_the_line_that_converts_them(written, name, call):
    path = written("X", name)
    with pytest.raises(InputError) as caught:
        read_links(path)
    assert f"write.csv(as.matrix({call})" in caught.value.problem
    assert kind_of([path]) == "ocean_model" and holds_connectivity(path)


def test_a_lists_habitats_are_chosen_from_and_never_added(written):
    path = written("habitat,id1,id2,value\nsand,9,1,0.5\nreef,1,2,0.25\nsand,1,2,0.125\n")
    with pytest.raises(Unchosen, match='"sand" and "reef"'):
        read_links(path)
    found = read_links(path, "reef")
    assert found.labels == ("1", "2") and dense(found).tolist() == [[0, 0.25], [0, 0]]
    assert "sand" in left_out(found.notes)


@pytest.mark.parametrize(
    "text",
    ["-21.31,160.12\n-21.45,160.37\n", "147.1;18.2\n147.3;18.9\n", "21.3,60.1,4\n21.4,60.3,5\n21.6,60.2,9\n"],
)
def test_bare_places_are_no_matrix(written, text):
    assert not holds_connectivity(written(text))
    with pytest.raises(InputError, match="latitudes and longitudes"):
        read_links("links.csv")
    assert read_links(written("10.5,2.5\n3.5,20.5\n")).size == 2


@pytest.mark.parametrize(
    "text, cell",
    [
        ("site,a,b\n\na,0.1,0.2\n,0.3,0.4\n", "Row 4, column A"),
        (",7,,5\n7,0.1,0,0\n3,0,0.1,0\n5,0,0,0.1\n", "Row 1, column C"),
        ("id,7,3,\n7,0.1,0,0\n3,0,0.1,0\n5,0,0,0.1\n", "Row 1, column D"),
    ],
)
def test_a_blank_label_is_named(written, text, cell):
    with pytest.raises(InputError, match=f"{cell}: The label is blank"):
        read_links(written(text))


@pytest.mark.parametrize("links, places", [("0,2,0.5", [0, 2]), ("4,2,0.5", [3, 1])])
def test_links_in_order_count_from_0_or_from_1(written, links, places):
    file = read_links(written(f"from,to,share\n{links}\n"))
    assert list(matched(file, list("abcd"), "order")[0]) == places
    with pytest.raises(InputError, match="do not number"):
        matched(replace(file, labels=("1", "2")), list("abcd"), "order")


@pytest.fixture
def preview(written):
    def of(path, rows="from", **choices):
        sites = ChosenFile(written("id,habitat\n1,1\n2,1\n", "sites.csv"))
        chosen = OceanChoices(sites, (ChosenFile(path),), links=LinkChoices(rows, **choices))
        (update,) = preview_ocean_model(Pipeline(Session()), chosen, {})
        return update.value

    return of


@pytest.mark.parametrize("rows, away", [("from", "1,99"), ("to", "99,1")])
def test_larvae_that_leave_the_map_are_lost(written, preview, rows, away):
    path = written(f"id1,id2,flow\n1,1,10\n{away},90\n2,2,10\n")
    found = preview(path, rows, match="shared", numbers="totals")
    assert found.session.seascape.connectivity.sparse().toarray().tolist() == [[0.1, 0], [0, 1]]
    assert list(found.evidence.row_sums if rows == "from" else found.evidence.column_sums) == [100, 10]
    assert "100" in preview(path, rows, match="shared", numbers="released", released=50).problem.problem


def test_columns_that_sum_to_1_may_be_a_migration_matrix(written, preview):
    for rows in ("from", "to"):
        found = preview(written("0.9,0.66\n0.1,0.33\n"), rows)
        assert "migration matrix" in found.evidence.verdict and "migration matrix" in found.notes[-2]
        assert "Check the direction" not in found.notes[-2]
    found = preview(written("0.9,0.6\n0.1,0.3\n"))
    assert "migration" not in found.evidence.verdict + found.notes[-2]


def test_the_names_of_dimensions_are_evidence_but_decide_nothing(netcdf, preview):
    path = netcdf(share=(ENDS[::-1], SHARES[:2, :2]))
    assert preview(path, None).session is None
    assert 'Check the direction: the rows run along "destination"' in preview(path, "from").notes[-2]
    assert "Check the direction" not in preview(path, "to").notes[-2]


def test_what_is_left_out_stays_marked(written):
    square = written("A title\n,1,2,9,Total\n1,1,0,0,1\n2,0,1,0,1\n9,0,0,1,1\nTotal,1,1,1,3\n", "square.csv")
    files = [read_links(square), read_links(written("from,to,share,km\n1,2,0.5,7\n"))]
    said = left_out(aligned(files, [1, 2], "shared").notes)
    assert all(part in said for part in ("above row 2", "row 6", "last column", "id 9", '"km"'))


@pytest.fixture
def marxan(written):
    def read(amounts, projection=""):
        written("id,cost\n1,1\n2,1\n3,1\n", "pu.dat")
        written("id,name\n1,coral\n2,kelp\n", "spec.dat")
        return read_sites(written(amounts, "puvspr.dat").parent, projection)

    return read


@pytest.mark.parametrize(
    "amounts, note",
    [
        ("feature,planning unit,area km2\n1,2,5\n1,3,1.5\n", ""),
        ("anything\n1;2:5\n\n'1'\t\"3\" ^1.5\n", ""),
        ("pu,species,amount\n1,2,5\n1,3,1.5\n", "as Marxan reads it"),
        ("1,1,9\n1,2,5\n1,3,1.5\n", "Left out row 1"),
        ("species,pu,amount\n1,2,9\n1,3,1.5\n1,2,5\n", "Left out amounts that a later row"),
        ("species,pu,amount,prob\n1,2,5,0.5\n1,3,1.5,1\n", "Left out the probabilities"),
        ("species,pu,amount\n1,2,5\n1,3,1.5\n8,1,4\n", "Left out features"),
        ("pu,1,2\n2,5,0\n3,1.5,4\n", "a column for each feature"),
    ],
)
def test_marxans_amounts_are_read_by_position(marxan, amounts, note):
    table = marxan(amounts)
    assert list(table.numbers("coral")) == [0, 5, 1.5]
    assert len(table.notes) == bool(note) and note in "".join(table.notes)
    assert bool(left_out(table.notes)) == note.startswith("Left out")


@pytest.mark.parametrize(
    "amounts, cause",
    [
        ('"","species","pu","amount"\n"1",1,2,5\n"2",1,3,1\n', "row.names = FALSE"),
        ("species,pu,amount\n1,2\n", "Row 2 lacks"),
        ("species,pu,amount\n1,2,-1\n", "Row 2: .* negative"),
        ("species,pu,amount\n1,7,1\n", "No planning unit has the id 7"),
        ("", "no amounts"),
    ],
)
def test_faults_in_marxans_amounts_are_named(marxan, amounts, cause):
    with pytest.raises(InputError, match=f"puvspr.dat: .*{cause}"):
        marxan(amounts)


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_a_projection_reaches_marxans_shapes(marxan):
    boxes = shapely.to_wkb([shapely.box(5e5 + east, 7.6e6, 5.01e5 + east, 7.601e6) for east in (0, 1e3, 2e3)])
    pyogrio.raw.write("pu.shp", boxes, [np.array([1, 2, 3])], ["PUID"], geometry_type="Polygon")
    amounts = "species,pu,amount\n1,2,5\n"
    assert "EPSG" in left_out(marxan(amounts).notes)
    assert marxan(amounts, "32758").shapes[0].bounds[0] == pytest.approx(165)
    with pytest.raises(InputError, match="no known map projection"):
        marxan(amounts, "327")


def test_ids_in_a_cell_array_or_given_twice_are_used_and_unreadable_ones_are_named():
    ids = np.array(["c", "a", "b"], object)
    scipy.io.savemat("a.mat", {"flow": SHARES, "ids": ids})
    scipy.io.savemat("b.mat", {"model": {"flow": SHARES, "ids": ids}})
    np.savez("a.npz", flow=SHARES, source_ids=list(ids), sink_ids=list(ids))
    for name in ("a.mat", "b.mat", "a.npz"):
        assert read_links(name).labels == tuple(ids)
    np.savez("b.npz", flow=SHARES, ids=ids)
    assert left_out(read_links("b.npz").notes) == 'Left out: "ids".'
