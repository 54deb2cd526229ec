from dabo_dist.analysis import load_study
from dabo_dist.benchmarks import best_known_table
from dabo_dist.report.terminal import print_summary

from ..analysis.conftest import table_of, variant


def test_the_summary_that_ends_a_sweep(store, runs_of, capsys):
    rows = runs_of("p", "[red]a", [99, 104]) + runs_of("p", "dabo", [102, "failed"])
    print_summary(store(rows, {"p": 100}))
    assert capsys.readouterr().out.splitlines() == [
        "makespan, 1 s a run: best, average and worst deviation in percent",
        "suite   algorithm  instances  runs     BRD    ARD    WRD",
        "------  ---------  ---------  ----  ------  -----  -----",
        "custom  dabo†              1     1   2.000  2.000  2.000",
        "custom  [red]a             1     2  -1.000  1.500  4.000",
        "† Overran the time limit or had failed runs, so not on equal terms.",
        "Of 4 runs: 1 failed, 0 missing.",
        "dabo failed in 1 of 2 runs.",
        "Cells are unequal: an algorithm has from 1 to 2 successful runs on an instance.",
        "",
        "[red]a beat the best-known makespan of p: 99 against 100, with 2 3 1",
        "",
    ]


def test_the_summary_has_the_reports_warnings_and_leaves_out_the_same(store, capsys):
    rows = table_of({"a": [100, 100], "scrap": [90]}) + table_of(
        {"b": [110, 110]}, warnings=["Oh."]
    )
    folder = store(rows + table_of({"a": [1, 1]}, algorithm_digest="old"))
    print_summary(folder)
    lines = capsys.readouterr().out.splitlines()
    assert [line.split()[1] for line in lines if line.startswith("custom")] == ["a", "b"]
    assert "b may have been handicapped in 2 of 2 runs, as on p0: Oh." in lines
    assert f"To run what is lacking: dabo sweep {folder} --complete scrap" in lines
    assert "2 runs of a (earlier code old)" in lines[-2]


def test_mixed_processors_and_versions_are_pointed_out(store, runs_of, capsys):
    rows = runs_of("p", "a", [1]) + runs_of("p", "b", [1], cpu_model="Faster", version="0.2.0")
    print_summary(store(rows))
    text = capsys.readouterr().out
    assert "timed on 2 kinds of processor" in text
    assert "versions 0.1.0 and 0.2.0" in text


def test_the_summary_of_a_grid_stays_short_and_keeps_the_baseline(store, capsys):
    rows = [row for k in range(50) for row in variant([100 + k], k=k)] + table_of({"neh": [200]})
    print_summary(
        store(rows + [row | {"budget": "2 s", "run_id": row["run_id"][::-1]} for row in rows])
    )
    text = capsys.readouterr().out
    assert len(text.splitlines()) < 45
    assert text.count("neh") == 3
    assert "8 of the 51 algorithms" in text


def test_going_below_the_old_setup_table_is_not_called_beating_it(store, runs_of, capsys):
    listed = next(row for row in best_known_table() if row.instance == "sdst50_ta052")
    print_summary(store(runs_of("s", "a", [listed.value - 1], instance_digest=listed.digest)))
    text = capsys.readouterr().out
    assert "a went below the listed makespan of s" in text
    assert "naderi-2021 (no record" in text


def test_a_reference_of_our_own_is_said_and_a_run_below_it_is_told_how_to_add_it(store, capsys):
    entry = next(row for row in best_known_table() if row.own)
    facts = {"instance_digest": entry.digest, "objective": str(entry.objective)}
    folder = store(table_of({"a": [entry.value - 1]}, **facts))
    print_summary(folder)
    text = capsys.readouterr().out
    assert "The reference for 1 instance is dabo-dist's own value, better than the best" in text
    assert f"python scripts/add_records.py {folder}" in text
    assert load_study(folder).runs["reference"].item() == entry.value < entry.published


def test_the_summary_has_the_means_of_the_standings_though_one_has_more_instances(store, capsys):
    print_summary(store(table_of({"a": [100, 100, 190], "b": [110, 110]}), {"p2": 100}))
    said = " ".join(capsys.readouterr().out.split())
    assert "custom a 2 2 0.000 0.000 0.000 custom b 2 2 10.000" in said
    assert "The standings cover the 2 of 3 instances" in said
