import json

import pytest

from engine import Session
from engine.cli.import_table import import_command


@pytest.fixture
def imported(tmp_path, capsys):
    """Runs `holdfast import` on this content. Gives the session (None if refused) and the notes."""

    def run(kind, content, *options):
        path = tmp_path / "table"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        status = import_command([kind, str(path), *options])
        out, notes = capsys.readouterr()
        assert (status, bool(out)) in ((0, True), (2, False))
        return Session.from_dict(json.loads(out)) if out else None, notes

    return run


@pytest.fixture
def workbook(tmp_path):
    def make(**sheets):
        import openpyxl

        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for place, value in rows.items() if isinstance(rows, dict) else ():
                sheet[place] = value
            for row in () if isinstance(rows, dict) else rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return (tmp_path / "book.xlsx").read_bytes()

    return make
