import zipfile
from datetime import date, time, timedelta

import pytest

from dabo_dist.errors import InputError
from dabo_dist.formats import load
from dabo_dist.formats.loading import read
from dabo_dist.formats.reading import ReadOptions
from dabo_dist.formats.sheets.workbook_scan import MAX_UNPACKED_BYTES

ROWS = [["Job", "Saw", "Drill"], ["007", 12, 30], [1001, 25, 4]]


def test_numbers_and_names_keep_their_meaning(workbook):
    instance = load(workbook({"Plan": [["Week 12"], [], *ROWS, ["C", 1.125, 0.1 + 0.2]]}))
    assert instance.job_names == ("007", "1001", "C")
    assert instance.times.tolist() == [[12000, 30000], [25000, 4000], [1125, 300]]


def test_durations_count_seconds_and_dates_are_left_out(workbook):
    def with_dates(book):
        sheet, day = book.worksheets()[0], book.add_format({"num_format": "yyyy-mm-dd"})
        sheet.write_column(1, 3, [date(2026, 3, 4), date(2026, 3, 9)], day)
        sheet.write(2, 1, 1.25, book.add_format({"num_format": "h:mm"}))

    rows = [["Job", "Saw", "Drill", "Ship"], ["A", time(1, 30), timedelta(hours=26)], ["B", 0, 0]]
    instance = load(workbook({"Plan": rows}, with_dates))
    assert (instance.times.tolist(), instance.clock) == ([[5400, 93600], [108000, 0]], "h:mm:ss")


def test_the_only_sheet_with_a_table_is_read(workbook):
    path = workbook({"Notes": [["Week", 12], ["Line", 3]], "Empty": [], "Plan": ROWS})
    assert read(path, ReadOptions()).notes[0] == "read the sheet 'Plan', not 'Notes', 'Empty'"


def test_several_tables_need_a_choice(workbook):
    path = workbook({"Monday": ROWS, "Tuesday": [*ROWS, ["C", 2, 9]]})
    with pytest.raises(InputError, match=r"'Monday', 'Tuesday'.*--sheet"):
        load(path)
    assert load(path, sheet="tuesday").jobs == load(path, sheet=2).jobs == 3
    with pytest.raises(InputError, match="no sheet 'Friday'"):
        load(path, sheet="Friday")


def test_hidden_rows_and_columns_are_reported(workbook):
    def hide(book):
        book.worksheets()[0].set_row(1, options={"hidden": True})
        book.worksheets()[0].set_column(2, 2, options={"hidden": True})

    assert read(workbook({"Plan": ROWS}, hide), ReadOptions()).notes[0].endswith("row 2, column C")


def test_a_formula_gives_its_stored_result(workbook):
    path = workbook({"P": ROWS}, lambda b: b.worksheets()[0].write_formula("B2", "=6*7", None, 42))
    assert load(path).times[0, 0] == 42


def test_a_formula_never_calculated_is_not_a_zero(workbook):
    with pytest.raises(InputError, match=r"row 4, column B \(Saw\) is a formula with no result"):
        load(workbook({"Plan": [*ROWS, ["C", "=6*7", 5]]}))


def test_totals_never_calculated_are_left_out(workbook):
    rows = [[*ROWS[0], "Total"], *([*row, "=1+1"] for row in ROWS[1:]), ["Total", "=2", "=3", "=4"]]
    assert load(workbook({"Plan": rows})).times.tolist() == [[12, 30], [25, 4]]


def test_one_far_cell_is_refused_before_its_rectangle_is_allocated(workbook):
    path = workbook({"Plan": ROWS}, lambda book: book.worksheets()[0].write("XFD1048576", 1))
    with pytest.raises(InputError, match="as far as XFD1048576"):
        load(path)


def test_a_workbook_that_unpacks_past_the_limit_is_refused(workbook):
    path = workbook({"Plan": ROWS})
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/padding.xml", bytes(MAX_UNPACKED_BYTES))
    with pytest.raises(InputError, match="unpacks to more than"):
        load(path)


def test_damaged_and_old_workbooks_get_a_message(workbook, read_as):
    with pytest.raises(InputError, match="damaged"):
        read_as(workbook({"Plan": ROWS}).read_bytes()[:900], "cut.xlsx")
    with pytest.raises(InputError, match=r"save it as \.xlsx"):
        read_as(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old.xls")
