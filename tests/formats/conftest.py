import pytest
from xlsxwriter import Workbook

from dabo_dist.formats.loading import read
from dabo_dist.formats.reading import ReadOptions


@pytest.fixture
def read_as(tmp_path):
    """Saves text or bytes under a name, and reads the file."""

    def save_and_read(content, name="line.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, ReadOptions(**options))

    return save_and_read


@pytest.fixture
def workbook(tmp_path):
    """Saves sheets of rows; `finish(book)` may change the workbook before it is closed."""

    def save(sheets, finish=None):
        path = tmp_path / "line.xlsx"
        with Workbook(path, {"default_date_format": "[h]:mm:ss"}) as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
            if finish:
                finish(book)
        return path

    return save
