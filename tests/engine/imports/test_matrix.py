import numpy as np
import pytest

import engine

WHOLE = np.array([[0.1, 0.5, 3], [0.3, 0.4, 0], [0, 0.3, 0.8]])
NAMES = ("Egg", "Fry", "Adult")
AS_R_WRITES = '"","Egg","Fry","Adult"\n"Egg",0.1,0.5,3\n"Fry",0.3,0.4,0\n"Adult",0,0.3,0.8\n'
BARE = "0.1,0.5,3\n0.3,0.4,0\n0,0.3,0.8"


@pytest.mark.parametrize(
    ("content", "labelled"),
    [
        (AS_R_WRITES, True),
        (AS_R_WRITES[3:].replace(",", " "), True),
        (AS_R_WRITES.replace('""', "to/from").encode("utf-16"), True),
        (f"Table 2, from our survey\n\n{AS_R_WRITES}\nSource: us\n", True),
        (AS_R_WRITES.replace(",", ";").replace(".", ",").replace("\n", ";;\n"), True),
        (AS_R_WRITES.replace(",0\n", ",\n").replace("0.4", "40%"), True),
        (BARE, False),
        (f"My matrix,,\n{BARE}", False),
        (BARE.replace(",", "\t").replace(".", ","), False),
    ],
)
def test_the_first_row_is_offspring_but_for_its_corner(imported, content, labelled):
    session, notes = imported("matrix", content)
    assert session, notes
    assert session.stages.fecundity == ((0, 0.5, 3), (0, 0, 0), (0, 0, 0))
    assert np.add(session.stages.survival, session.stages.fecundity).tolist() == WHOLE.tolist()
    assert (session.stages.names == NAMES) == labelled


def test_its_growth_rate_is_the_dominant_eigenvalue(imported, workbook):
    rows = [[], [None, None, *NAMES], *([None, name, *row] for name, row in zip(NAMES, WHOLE, strict=True))]
    answer = engine.run(imported("matrix", workbook(Sheet=rows))[0])["stages"]
    assert answer["nonspatial_growth_rate"] == pytest.approx(max(abs(np.linalg.eigvals(WHOLE))), rel=1e-9)


def test_cells_can_be_switched_and_the_whole_transposed(imported):
    stages = imported("matrix", BARE, "--switch", "a1", "--switch", "B2")[0].stages
    assert stages.fecundity == ((0.1, 0.5, 3), (0, 0.4, 0), (0, 0, 0))
    turned = "\n".join(",".join(map(str, row)) for row in WHOLE.T)
    assert "transposed" in imported("matrix", turned)[1]
    assert imported("matrix", turned, "--transposed")[0] == imported("matrix", BARE)[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (AS_R_WRITES.replace("0.4", "NA"), "Row 3, column C"),
        (AS_R_WRITES.replace("0.4", "-0.4"), "Row 3, column C"),
        (AS_R_WRITES.replace("0.1", "1.5"), "Row 2, column B: Survival out of"),
        (AS_R_WRITES.replace("0.4,0", "0.4"), "Row 3 has 2 entries"),
        (AS_R_WRITES.replace('"Egg","Fry"', '"Fry","Egg"'), "same order"),
        (AS_R_WRITES.replace("Fry", "Egg"), "Two stages"),
        ("0.5", "2 to 100 stages"),
    ],
)
def test_faults_name_their_cell(imported, content, words):
    session, notes = imported("matrix", content)
    assert session is None and words in notes


def test_a_spreadsheet_error_is_no_zero(imported, workbook):
    assert 'Row 2, column A: "#DIV/0!"' in imported("matrix", workbook(Sheet=[[0, 2], ["#DIV/0!", 0.5]]))[1]
