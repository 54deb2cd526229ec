import csv
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import polars as pl
import pytest

from dabo_dist.analysis import Filters
from dabo_dist.analysis.history import retire
from dabo_dist.errors import InputError
from dabo_dist.report import summary_html, write_report
from dabo_dist.report.page import rendering

from ..analysis.conftest import fronts_on, table_of

pytestmark = pytest.mark.slow


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.pieces = [], []
        self.feed(re.sub(r"<(style|script)>\n.*?</\1>", "", path.read_text("utf-8"), flags=re.S))
        self.text = " ".join("\n".join(self.pieces).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.pieces.append(data)

    def values(self, attribute):
        return [found[attribute] for _, found in self.tags if attribute in found]


def test_the_page_opens_with_its_conclusion(odd_report):
    page = Page(odd_report)
    assert [found["id"] for tag, found in page.tags if tag == "section"] == [
        "conclusion",
        "tables",
        "lost",
        "sizes",
        "distributions",
        "convergence",
        "targets",
        "significance",
        "sequences",
        "provenance",
    ]
    assert "dabo has the lowest mean deviation" in page.text


def test_the_page_says_what_is_lost_unequal_and_beaten(odd_report):
    text = Page(odd_report).text
    assert "1 failed, 3 missing" in text
    assert "Cells are unequal" in text
    assert "No best-known value for 1 instance" in text
    assert "1 best-known value was beaten" in text
    assert "800 799 798" in text
    assert not re.search(r"\b(nan|inf|none|null)\b", text, re.I)


def test_tardiness_with_zeros_gives_only_finite_numbers(grid_report):
    files = [*grid_report.parent.glob("tables/*.csv"), *grid_report.parent.glob("tables/*.tex")]
    for text in (Page(grid_report).text, *(path.read_text("utf-8") for path in files)):
        assert not re.search(r"\b(nan|inf|None|null)\b|NaN", text)
    assert "Mean RDI" in Page(grid_report).text
    assert "ARD" not in Page(grid_report).text


def test_fifty_variants_give_figures_that_fit_a_page_and_whole_csv_files(grid_report):
    sizes = [found for tag, found in Page(grid_report).tags if tag == "img"]
    assert max(int(size["width"]) for size in sizes) <= 7 * 120
    assert max(int(size["height"]) for size in sizes) <= 9 * 120
    tables = grid_report.parent / "tables"
    assert (grid_report.parent / "figures" / "tardiness-effects-1.pdf").is_file()
    assert pl.read_csv(tables / "tardiness-wilcoxon.csv").height == 50 * 49 // 2
    assert pl.read_csv(tables / "tardiness-groups.csv").width == 2 + 2 * 50 + 1
    assert (tables / "tardiness-groups.tex").read_text("utf-8").count("temperature") == 6


def test_the_summary_for_a_notebook_has_the_warnings_and_keeps_names_as_text(grid_report):
    html = summary_html(grid_report.parents[1])
    assert "neh overran the time limit in 8 of 8 runs" in html
    assert "<td>neh†</td>" in html
    assert "<td>&lt;b&gt; (published)</td>" in html


def test_the_page_loads_nothing_and_its_links_lead_somewhere(odd_report):
    page = Page(odd_report)
    assert all(source.startswith("data:image/png") for source in page.values("src"))
    for link in page.values("href"):
        if link.startswith("#"):
            assert link[1:] in page.values("id")
        elif not link.startswith("data:"):
            assert (odd_report.parent / link).is_file()


def test_figures_are_saved_as_png_and_as_pdf_without_type_3_fonts(odd_report):
    pngs = list(odd_report.parent.glob("figures/*.png"))
    assert len(pngs) == 6
    for png in pngs:
        assert png.read_bytes().startswith(b"\x89PNG")
        assert png.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
        assert b"/Type3" not in png.with_suffix(".pdf").read_bytes()


def test_names_stay_text_on_the_page(odd_report, odd_names):
    page = Page(odd_report)
    assert set(odd_names) <= set(page.pieces)
    assert not {"b", "script"} & {tag for tag, _ in page.tags}


def test_names_stay_text_in_csv_and_exact_in_parquet(odd_report):
    tables = odd_report.parent / "tables"
    cells = set()
    for path in tables.glob("*.csv"):
        with path.open(encoding="utf-8-sig", newline="") as file:
            cells |= {cell for row in csv.reader(file) for cell in row}
    assert {"'=SUM(A1)", "'=SUM(A1) ard", "-1.0"} <= cells
    assert not any(cell.startswith("=") for cell in cells)
    assert "=SUM(A1)" in pl.read_parquet(tables / "deviations.parquet")["algorithm"]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("report", ["odd_report", "grid_report"])
def test_the_latex_compiles_and_fits_the_page(report, request, tmp_path):
    shutil.copytree(request.getfixturevalue(report).parent / "tables", tmp_path, dirs_exist_ok=True)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=300)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-2000:]
    assert not re.findall(r"Overfull \\hbox \(\d\d+\..*|Float too large.*", log)


@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not installed")
def test_a_click_sorts_a_table_in_a_browser(odd_report, tmp_path):
    clicks = """<script>
      const table = document.getElementById("makespan-custom-details");
      const column = () => Array.from(table.tBodies[0].rows, (r) => r.cells[3].textContent).join();
      const seen = [1, 2].map(() => (table.querySelectorAll("button")[3].click(), column()));
      document.body.textContent = `RESULT ${seen.join(" ")} END`;
    </script>"""
    probe = tmp_path / "probe.html"
    probe.write_text(odd_report.read_text("utf-8") + clicks, "utf-8")
    quiet = ["background-networking", "component-update", "sync", "gpu", "quic"]
    command = ["chromium", "--headless", "--no-first-run", f"--user-data-dir={tmp_path}/profile"]
    command += [f"--disable-{feature}" for feature in quiet]
    command += ["--no-sandbox"] if os.geteuid() == 0 else []
    done = subprocess.run(
        [*command, "--dump-dom", probe.as_uri()], capture_output=True, text=True, timeout=300
    )
    columns = re.search(r"RESULT ([\d,]+) ([\d,]+) END", done.stdout).groups()
    up, down = ([int(value) for value in column.split(",")] for column in columns)
    assert up[0] == 990
    assert up == sorted(up) == down[::-1]


def test_one_run_makes_a_report_which_replaces_only_its_own_files(store, runs_of):
    folder = store(runs_of("p", "neh", [10]))
    (folder / "report" / "figures").mkdir(parents=True)
    (folder / "report" / "figures" / "stale.png").touch()
    (folder / "report" / "notes.txt").touch()
    page = write_report(folder)
    assert "neh has a mean deviation of 0.000% over 1 instance" in Page(page).text
    assert sorted(os.listdir(page.parent)) == ["figures", "index.html", "notes.txt", "tables"]
    assert not (page.parent / "figures" / "stale.png").exists()


@pytest.mark.parametrize("status", ["failed", "missing"])
def test_a_sweep_without_a_success_still_gets_a_page(store, runs_of, status):
    text = Page(write_report(store(runs_of("p", "a", [status] * 3)))).text
    assert "No run has succeeded" in text
    assert f"{status} makespan p a 3 1-3" in text


def test_an_empty_folder_gets_a_page(store):
    assert "holds no runs" in Page(write_report(store([]))).text


def test_budgets_get_tables_of_their_own(store, runs_of):
    paper = {"budget": "0.005*n*m s", "time_factor": 0.005, "trace": None}
    fixed = {"budget": "9 iterations", "time_limit_s": None}
    rows = runs_of("p", "a", [110], **paper) + runs_of("p", "a", [102], **fixed)
    page = write_report(store(rows + runs_of("p", "a", ["failed"]), {"p": 100}))
    assert "5% of the paper's time" in Page(page).text
    tables = sorted(page.parent.glob("tables/*standings.csv"))
    assert {path.name: pl.read_csv(path)["ard"].item() for path in tables} == {
        "makespan-0p005nm-s-standings.csv": 10,
        "makespan-9-iterations-standings.csv": 2,
    }


def test_a_long_table_is_cut_on_the_page_and_whole_in_its_file(store, runs_of):
    count = rendering.MOST_CELLS_SHOWN // 7 + 100
    rows = [row for number in range(count) for row in runs_of(f"p{number}", "a", ["missing"])]
    page = write_report(store(rows))
    assert f"The first {count - 100:,} rows of {count:,}" in Page(page).text
    assert pl.read_csv(page.parent / "tables" / "failed-and-missing.csv").height == count


def test_the_page_names_its_filters_and_all_that_it_leaves_out(store):
    rows = table_of({"a": ["failed"] * 2, "b": ["failed"] * 2, "c": ["failed"]})
    folder = store(rows + table_of({"a": [1]}, algorithm_digest="old"))
    retire(folder, Filters(algorithms=["c"]))
    page = write_report(folder, Filters(algorithms=["a,b"], instances=["p1"]))
    text = Page(page).text
    assert "asked for with --algorithms a,b --instances p1." in text
    assert "The filters leave out 2 runs of a and b on p0." in text
    assert "the code has changed since: 1 run of a (earlier code old)." in text
    assert "as retired: 1 run of c on p0." in text
    assert pl.read_csv(page.parent / "tables/left-out.csv")["set_aside", "algorithm"].rows() == [
        ("earlier code", "a (earlier code old)"),
        ("filtered out", "a"),
        ("filtered out", "b"),
        ("retired", "c"),
    ]


def test_a_pair_gets_the_usual_tables_and_its_own_figures(store):
    rows = fronts_on("p", "a", [[(5, 9), (7, 0)], [(6, 9)]], "makespan+tardiness")
    rows += fronts_on("p", "b", [[(7, 0)]], "makespan+tardiness")
    rows += fronts_on("q", "a", [[(4, 0)]], "makespan+tardiness")
    rows += fronts_on("q", "b", [[(4, 0)]], "makespan+tardiness")
    page = write_report(store(rows))
    text = Page(page).text
    assert "a has the lowest mean hypervolume gap: 17.045% over 2 instances" in text
    assert "so the gap is relative" in text
    assert not re.search(r"\b(nan|inf|None|null)\b|NaN|best-known", text)
    best = pl.read_csv(page.parent / "tables/makespan-tardiness-best-fronts.csv")
    assert best.rows() == [("p", 2, 5, 7, 0, 9), ("q", 1, 4, 4, 0, 0)]
    for name in ("fronts", "attainment"):
        assert (page.parent / f"figures/makespan-tardiness-{name}.pdf").is_file()


def test_a_folder_that_cannot_take_the_report_is_named(store):
    folder = store([])
    (folder / "report").touch()
    with pytest.raises(InputError, match="cannot write the report to"):
        write_report(folder)
