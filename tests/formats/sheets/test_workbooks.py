import io
import zipfile
from datetime import date, time, timedelta
from pathlib import Path

import pytest

from dabo_dist.errors import InputError
from dabo_dist.formats import load
from dabo_dist.formats.grids.workbooks import MAX_UNPACKED_BYTES
from dabo_dist.formats.loading import read
from dabo_dist.formats.reading import ReadOptions

ROWS_REPEATED, SPANNED = "table:number-rows-repeated", "table:number-rows-spanned"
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


def test_damaged_workbooks_get_a_message(workbook, read_as):
    with pytest.raises(InputError, match="damaged"):
        read_as(workbook({"Plan": ROWS}).read_bytes()[:900], "cut.xlsx")
    with pytest.raises(InputError, match="damaged"):
        read_as(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old.xls")


def test_an_old_workbook_gives_durations_dates_merges_and_errors():
    path = Path(__file__).parent / "cases" / "features.xls"
    reading = read(path, ReadOptions(start="2027-01-05"))
    assert reading.instance.times.tolist() == [[1800, 3600], [26 * 3600, 3600]]
    assert reading.instance.due.tolist() == [86_400, 2 * 86_400]
    assert "hidden in the workbook, but read like the rest: row 3" in reading.notes
    with pytest.raises(InputError, match=r"row 3, column C \(Oven\) has '#REF!'"):
        load(path, sheet="Faulty")


def ods(*rows, before=""):
    """A row is its cells, or a pair of its attributes and its cells."""
    pairs = (row if isinstance(row, tuple) else ("", row) for row in rows)
    table = "".join(f"<table:table-row {own}>{cells}</table:table-row>" for own, cells in pairs)
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr(
            "content.xml",
            f'<all>{before}<table:table table:name="Plan">{table}</table:table></all>',
        )
    return data.getvalue()


def cell(value="", more=""):
    number = f'office:value-type="float" office:value="{value}"' * isinstance(value, int)
    return f"<table:table-cell {number} {more}><text:p>{value}</text:p></table:table-cell>"


def test_an_open_document_gives_repeats_merges_and_no_comments(read_as):
    commented = cell("B").replace("<text:p>", "<office:annotation>9</office:annotation><text:p>")
    content = ods(
        cell("Job") + cell("Saw") + cell("Drill") + cell("Oven"),
        cell("A") + cell(5, 'table:number-columns-repeated="2"') + cell(7, f'{SPANNED}="2"'),
        commented + cell(1) + cell(2) + "<table:covered-table-cell/>",
        (f'{ROWS_REPEATED}="1048000"', cell(more='table:number-columns-repeated="16384"')),
    )
    instance = read_as(content, "line.ods").instance
    assert (instance.times.tolist(), instance.job_names) == ([[5, 5, 7], [1, 2, 7]], ("A", "B"))


@pytest.mark.parametrize(
    "row",
    [(f'{ROWS_REPEATED}="999999999"', cell(1)), cell(1, 'table:number-columns-repeated="999999"')],
)
def test_repeats_past_the_limit_are_refused_before_they_are_made(read_as, row):
    with pytest.raises(InputError, match="past the limits"):
        read_as(ods(row), "line.ods")


def test_merged_names_hold_for_each_operation_but_make_no_second_job(workbook):
    def merge(*ranges):
        return lambda book: [book.worksheets()[0].merge_range(*each) for each in ranges]

    rows = [
        ["Job", "Machine", "Time"],
        *([None, m, t] for m, t in zip("XYXY", (5, 3, 2, 6), strict=True)),
    ]
    path = workbook({"List": rows, "Notes": [["Week", 12]]}, merge(("A2:A3", "A"), ("A4:A5", "B")))
    assert load(path).times.tolist() == [[5, 3], [2, 6]]
    path = workbook({"Plan": ROWS[:2]}, merge(("A3:A4", "B"), ("B3:B4", 25), ("C3:C4", 4)))
    assert load(path).times.tolist() == [[12, 30], [25, 4]]


def test_an_open_document_counts_durations_from_its_own_day_zero(read_as):
    duration = '<table:table-cell office:value-type="date" office:date-value="1904-01-02T02:00"/>'
    zero = '<table:null-date table:date-value="1904-01-01"/>'
    content = ods(cell("Job") + cell("Saw") + cell("Oven"), cell("A") + duration * 2, before=zero)
    assert read_as(content, "line.ods").instance.times.tolist() == [[26 * 3600] * 2]


def test_a_struck_out_row_is_warned_of_but_not_one_struck_time(read_as):
    style = '<style:style style:name="x"><s:text s:text-line-through-style="solid"/></style:style>'
    struck = 'table:style-name="x"'
    head = cell("Job") + cell("Saw") + cell("Oven")
    rows = cell("A", struck) + cell(1) + cell(2), cell("B") + cell(3, struck) + cell(4)
    (warning,) = read_as(ods(head, *rows, before=style), "line.ods").warnings
    assert "row 2 (A). --skip 2 " in warning
