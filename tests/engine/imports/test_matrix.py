import numpy as np
import pytest
import xlsxwriter

import engine
from engine.base.progress import finished
from engine.imports.choices import Choices
from engine.imports.preview import preview, sheets_of
from engine.models.stages.inputs import Stages
from engine.models.stages.sheet import Sheet
from engine.tables.read import Source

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
    assert imported("matrix", turned, "--transposed")[0].stages == imported("matrix", BARE)[0].stages


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (AS_R_WRITES.replace("0.4", "NA"), "Row 3, column C"),
        (AS_R_WRITES.replace("0.4", "-0.4"), "Row 3, column C"),
        (AS_R_WRITES.replace("0.8", "80"), 'Survival out of "Adult" adds up to 80'),
        (AS_R_WRITES.rpartition('"Adult"')[0], "Row 2 has 3 entries, but there are 2 rows"),
        (AS_R_WRITES.replace("0.4,0", "0.4"), "Row 3 has 2 entries"),
        (AS_R_WRITES.replace('"Egg","Fry"', '"Fry","Egg"'), "same order"),
        (AS_R_WRITES.replace("Fry", "Egg"), "Two stages"),
        ("b,a,\n2,0,a\n0.4,0.5,b", "same order"),
        ("0.2,2.5\n0.0,0.0", "only a part"),
        ("10³ ×\n0\t0.002\n0.0005\t0.0004", "seems to scale"),
        ("0.5", "2 to 100 stages"),
    ],
)
def test_faults_name_their_cell(imported, content, words):
    session, notes = imported("matrix", content)
    assert session is None and words in notes


def test_a_spreadsheet_error_is_no_zero(imported, workbook):
    assert 'Row 2, column A: "#DIV/0!"' in imported("matrix", workbook(Sheet=[[0, 2], ["#DIV/0!", 0.5]]))[1]


def answer_for(imported, content, *options):
    session, notes = imported("matrix", content, *options)
    assert session, notes
    return engine.run(session)["stages"], notes


def laplace_length(lifetime_offspring):
    g = np.sqrt(lifetime_offspring - 1)
    return 20 * np.arctan(1 / g) / g


LESLIE = ",Age1,Age2,Age3\nAge1,0.55,1.1,1.6\nAge2,0.4,0,0\nAge3,0,0.5,0"


def test_a_leslie_matrix_breeds_in_its_first_cell_and_says_what_that_changes(imported):
    answer, notes = answer_for(imported, LESLIE)
    assert answer["critical_length"] == pytest.approx(laplace_length(0.55 + 0.4 * 1.1 + 0.2 * 1.6))
    assert "B2 could be either" in notes and "38.18 km" in notes and "21.16 km" in notes
    answer, notes = answer_for(imported, LESLIE, "--survival", "B2")
    assert answer["critical_length"] == pytest.approx(21.158, abs=1e-3) and "either" not in notes


def test_switch_keeps_its_released_meaning(imported):
    assert imported("matrix", LESLIE, "--switch", "B2")[0].stages.fecundity[0] == (0.55, 1.1, 1.6)
    assert (
        imported("matrix", "0,0.1,4\n0.3,0.2,0\n0,0.6,0.7", "--switch", "B1")[0].stages.survival[0][1] == 0.1
    )


@pytest.mark.parametrize(
    ("content", "fecundity", "in_doubt"),
    [
        ("0.6,1.1,1.6\n0.3,0,0\n0,0.5,0.4", [[0.6, 1.1, 1.6], [0] * 3, [0] * 3], "A1"),  # an open last age
        ("1.5,2\n0.3,0.5", [[1.5, 2], [0, 0]], ""),
        ("0.8,2\n0.3,0.5", [[0.8, 2], [0, 0]], ""),  # too many to be survivors
        ("0.6,2\n0.3,0", [[0.6, 2], [0, 0]], "A1"),
        ("0.6,2\n0.3,0.5", [[0, 2], [0, 0]], "A1"),
        (",1 yr,2+ yr\n1 yr,0.6,2\n2+ yr,0.3,0.5", [[0.6, 2], [0, 0]], "B2"),
        ("0.2,0.1,3\n0.3,0.4,0\n0,0.3,0.8", [[0, 0.1, 3], [0] * 3, [0] * 3], "B1"),
        ("0,0,3\n0.3,0.4,1.5\n0,0.3,0.8", [[0, 0, 3], [0, 0, 1.5], [0] * 3], ""),  # recruits of two sizes
        (
            "0,0,2,0\n0,0,2,0\n.5,0,.8,0\n0,.5,0,.7",
            [[0, 0, 2, 0], [0, 0, 2, 0], [0] * 4, [0] * 4],
            "",
        ),  # two sexes
        ("0,0,0,.1\n.9,.8,0,0\n0,.1,0,.05\n0,0,.5,.7", [[0, 0, 0, 0.1], *[[0] * 4] * 3], "D3"),
    ],
)
def test_structure_decides_and_doubt_is_named(imported, content, fecundity, in_doubt):
    session, notes = imported("matrix", content)
    assert session, notes
    assert np.array(session.stages.fecundity).tolist() == fecundity
    assert (f"{in_doubt} could be either" in notes) == bool(in_doubt)


def test_rounding_just_over_one_is_scaled_with_a_note(imported):
    table = "0,0,1.5,4\n0.2,0.1667,0.05,0\n0,0.6667,0.5,0.1\n0,0.1667,0.3,0.7"
    answer, notes = answer_for(imported, table)
    assert answer["critical_length"] == pytest.approx(7.77, abs=0.01) and "(1.0001)" in notes
    assert imported("matrix", "0,0,4\n0.2,0.33,0\n0,0.68,0.5")[0]
    assert imported("matrix", "0,0,4\n0.2,0.3334,0\n0,0.6766,0.5")[0] is None


def test_too_much_survival_blames_no_one_cell(imported):
    table = ",Young,Subadult,Adult\nYoung,0,0,0.6\nSubadult,0.5,0,0.3\nAdult,0,0.7,0.85"
    session, notes = imported("matrix", table)
    assert session is None and "D3" in notes and "9.548 km" in notes and "D4" in notes and "35.64 km" in notes
    assert "is transposed" not in notes
    assert answer_for(imported, table, "--offspring", "D3")[0]["critical_length"] == pytest.approx(
        9.548, abs=1e-3
    )


SURVIVAL = ((0, 0, 0), (0.3, 0, 0), (0, 0.6, 0.75))
FECUNDITY = ((0, 1.5, 4), (0, 0, 0), (0, 0, 0))
PLAIN = "0,1.5,4\n0.3,0,0\n0,0.6,0.75"
NAMED = ",Egg,Fry,Adult\nEgg,0,1.5,4\nFry,0.3,0,0\nAdult,0,0.6,0.75"


def beside(table, *extras):
    return "\n".join(f"{line},{extra}" for line, extra in zip(table.split("\n"), extras, strict=True))


@pytest.mark.parametrize(
    "content",
    [
        "     [,1] [,2] [,3]\n[1,]  0.0  1.5 4.00\n[2,]  0.3  0.0 0.00\n[3,]  0.0  0.6 0.75\n",
        "> A\n     [,1] [,2]\n[1,]  0.0  1.5\n[2,]  0.3  0.0\n[3,]  0.0  0.6\n     [,3]\n[1,] "
        "4.00\n[2,] 0.00\n[3,] 0.75\n> ",
        "##       Egg Fry Adult\n## Egg   0.0 1.5  4.00\n## Fry   0.3 0.0  0.00\n## Adult 0.0 0.6  0.75",
        "      Age 1 Age 2 Age 3\nAge 1   0.0   1.5  4.00\nAge 2   0.3   0.0  0.00\nAge 3   0.0   0.6  0.75",
        "Small fry Big fry Adult\nSmall fry 0.0 1.5 4.00\nBig fry   0.3 0.0 0.00\nAdult     0.0 0.6 0.75",
        "[[0.   1.5  4.  ]\n [0.3  0.   0.  ]\n [0.   0.6  0.75]]",
        ">>> A\narray([[0.0e+00, 1.5e+00,\n        4.0e+00],\n       [3.0e-01, 0.0e+00, 0.0e+00],\n    "
        "   [0, 0.6, 0.75]])",
        "     0    1     2\n0  0.0  1.5  4.00\n1  0.3  0.0  0.00\n2  0.0  0.6  0.75",
        "0    1     2\n0  0.0  1.5  4.00\n1  0.3  0.0  0.00\n2  0.0  0.6  0.75",
        "     a    b  \\\na  0.0  1.5\nb  0.3  0.0\nc  0.0  0.6\n\n      c\na  4.00\nb  0.00\nc  "
        "0.75\n\n[3 rows x 3 columns]",
        "A =\n\n         0    1.5000    4.0000\n    0.3000         0         0\n         0    0.6000   "
        " 0.7500\n",
        "A =\n\n  1.0e+01 *\n\n  Columns 1 through 2\n\n 0 0.15\n 0.03 0\n 0 0.06\n\n  Column 3\n\n "
        "0.4\n 0\n 0.075\n",
        "A = 3×3\n10¹ ×\n\n 0 0.15 0.4\n 0.03 0 0\n 0 0.06 0.075",
        "10-2 ×\n 0 150 400\n 30 0 0\n 0 60 75",
        "A =\n\nCommon scale factor is 10\n\n 0 0.15 0.4\n 0.03 0 0\n 0 0.06 0.075",
        "# A tibble: 3 × 3\n      a     b     c\n  <dbl> <dbl> <dbl>\n1   0 1.5 4\n2   0.3 0 0\n3   0 "
        "0.6 0.75",
        '3 x 3 sparse Matrix of class "dgCMatrix"\n\n[1,] .   1.5 4.00\n[2,] 0.3 .   .\n[3,] .   0.6 0.75',
        "A = [0 1.5 4; 0.3 0 0; 0 0.6 0.75];",
        "A = [0 0.3 0; 1.5 0 0.6; 4 0 0.75]';",
        f"0,1,2\n{PLAIN}",
        f"0,1,2\n{PLAIN}\n".replace("\n", ",\n"),
        ",0,1,2\n0,0,1.5,4\n1,0.3,0,0\n2,0,0.6,0.75",
        '"","V1","V2","V3"\n"1",0,1.5,4\n"2",0.3,0,0\n"3",0,0.6,0.75',
        ",10,20,30\n10,0,1.5,4\n20,0.3,0,0\n30,0,0.6,0.75",
        "cm,2.5,7.5,15\n2.5,0,1.5,4\n7.5,0.3,0,0\n15,0,0.6,0.75",
        ",0-10,10-20,>20\n0-10,0,1.5,4\n10-20,0.3,0,0\n>20,0,0.6,0.75",
        "1,0,1.5,4\n2,0.3,0,0\n3,0,0.6,0.75",
        ",3/2,4\n3/10,,\n,3/5,3/4",
        "|  | a | b | c |\n|---|---|---|---|\n| a | 0 | 1.5 | 4 |\n| b | 0.3 | 0 | 0 |\n| c | 0 | 0.6 "
        "| 0.75 |",
        f"Site,North reef\nYear,2019\n\n{NAMED}\nlambda,1.314\n\nn,40,22,9",
        beside(NAMED, "Total", 5.5, 0.3, 1.35) + "\nTotal,0.3,2.1,4.75,7.15",
        beside(NAMED.replace(",0\n", ",\n"), ",stable", ",0.7", ",0.2", ",0.1"),
        beside(NAMED, "Notes", "from 2019", "", "assumed"),
        beside(PLAIN, ",growth,1.314", ",R0,3.33", ",,"),
        "Fish,,,,,,\n,,,,,,\nM,0.2,,,10,20,30\nF,0.1,,10,0,1.5,4\n,,,20,0.3,0,0\n,,,30,0,0.6,0.75",
    ],
    ids=lambda content: content[:25],
)
def test_printouts_labels_and_larger_sheets(imported, content):
    session, notes = imported("matrix", content)
    assert session, notes
    assert (session.stages.survival, session.stages.fecundity) == (SURVIVAL, FECUNDITY)


def test_what_a_printout_or_a_sheet_alters_or_leaves_out_is_said(imported):
    matlab = "   1.0e+03 *\n\n  0  0.1500  1.2000\n  0.0001  0  0\n  0  0.0006  0.0008\n"
    answer, notes = answer_for(imported, matlab)
    assert answer["nonspatial_growth_rate"] == pytest.approx(5.50485, abs=1e-5) and "scale line" in notes
    assert "B5 are not used" in imported("matrix", f"{NAMED}\nlambda,1.314")[1]
    assert "leaves out part" in imported("matrix", "[[0. 1. ... 2.]\n [0.5 0. ... 0.]]")[1]


U, F = "0.1,0.05\n0.5,0.4", "0.2,2\n0,0"


@pytest.mark.parametrize(
    "content",
    [
        f"matA\n0.3,2.05\n0.5,0.4\n\nmatU\n{U}\n\nmatF\n{F}\n\nmatC\n0,0\n0,0",
        f"Fecundity\n{F}\nSurvival\n{U}",
        f"{U}\n\n{F}",
        "U,a,b\na,0.1,0.05\n\nb,0.5,0.4\nF,a,b\na,0.2,2\nb,0,0",
        "U,a,b,,F,a,b\na,0.1,0.05,,a,0.2,2\nb,0.5,0.4,,b,,",
        "Stage,Number,A1,A2,U1,U2,F1,F2,C1,C2\na,1,.3,2.05,.1,.05,.2,2,0,0\nb,2,.5,.4,.5,.4,0,0,0,0",
        "matrix,stage,a,b\nU,a,0.1,0.05\nU,b,0.5,0.4\nF,a,0.2,2\nF,b,0,0",
        "$matU\n    U1   U2\nU1 0.1 0.05\nU2 0.5 0.40\n\n$matF\n    F1 F2\nF1 0.2  2\nF2 0.0  0\n",
        "Species,matA,matU,matF\nFish,[0.3 2.05 0.5 0.4],[0.1 0.05 0.5 0.4],[0.2 2 0 0]",
        "T = [0.1 0.05; 0.5 0.4];\nF = [0.2 2; 0 0];",
    ],
    ids=lambda content: content[:25],
)
def test_survival_and_fecundity_apart(imported, content):
    session, notes = imported("matrix", content)
    assert session, notes
    assert session.stages.survival == ((0.1, 0.05), (0.5, 0.4))
    assert session.stages.fecundity == ((0.2, 2), (0, 0))


def test_parts_in_sheets_files_or_named_cells(imported, workbook, tmp_path):
    right = imported("matrix", f"U\n{U}\nF\n{F}")[0].stages
    book = workbook(About=[["Read me"]], matU=[[0.1, 0.05], [0.5, 0.4]], matF=[[0.2, 2], [0, 0]])
    assert imported("matrix", book)[0].stages == right
    (tmp_path / "F.csv").write_text(F)
    assert imported("matrix", U, "--fecundity", str(tmp_path / "F.csv"))[0].stages == right
    (tmp_path / "F.csv").write_text(F.replace(",2", ",-2"))
    assert (
        'Row 1, column B of "the fecundity'
        in imported("matrix", U, "--fecundity", str(tmp_path / "F.csv"))[1]
    )
    three = f"{U}\n\n{U}\n\n{F}"
    assert "3 matrices: A1:B2, A4:B5 and A7:B8" in imported("matrix", three)[1]
    assert imported("matrix", three, "--cells", "A4:B5", "--cells", "A7:B8")[0].stages == right
    assert "only a part" in imported("matrix", f"matU\n{U}")[1]


def test_two_stages_of_whole_numbers_are_no_column_of_decimals(imported, tmp_path):
    survival, fecundity, whole = "0,0\n1,0\n", "0,3\n0,0\n", "0,3\n1,0\n"
    (tmp_path / "F.csv").write_text(fecundity)
    chosen_in_the_dialog = preview(
        Source("", whole), "", sheets_of(Source("", whole)), 0, "matrix", Choices()
    )
    for session in (
        imported("matrix", survival, "--fecundity", str(tmp_path / "F.csv"))[0],
        imported("matrix", f"U\n{survival}\nF\n{fecundity}")[0],
        imported("matrix", whole)[0],
        finished(chosen_in_the_dialog).imported.applied_to(engine.Session()),
    ):
        assert (session.stages.survival, session.stages.fecundity) == (((0, 0), (1, 0)), ((0, 3), (0, 0)))
    sheet = Sheet.of(Stages())
    sheet.paste_matrix("fecundity", fecundity)
    assert np.array(sheet.tables["fecundity"], float).tolist() == [[0, 3], [0, 0]]


def test_a_formula_with_no_stored_value_is_no_zero(imported, workbook, tmp_path):
    assert (
        'Row 2, column A: "=1/2" is a formula' in imported("matrix", workbook(S=[[0, 2], ["=1/2", 0.5]]))[1]
    )
    for stored, survival in ((0, None), (0.5, 0.5)):  # this writer stores 0 unless it is told the value
        with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, [0, 2])
            sheet.write_formula(1, 0, "=1/2", None, stored)
            sheet.write(1, 1, 0.4)
        session, _ = imported("matrix", (tmp_path / "book.xlsx").read_bytes())
        assert (session and session.stages.survival[1][0]) == survival
