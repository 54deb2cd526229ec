"""A pilot and then a full sweep in one folder, and the flags that describe a shop."""

import re
import shlex
from pathlib import Path

import pytest

from dabo_dist.cli.main import main
from dabo_dist.experiment import driver
from dabo_dist.experiment.design.runs import make_design
from dabo_dist.results.audit import audit

PLUG_INS = {
    "mine": "sorted(range(run.jobs), key=lambda j: -run.times[j].sum())",
    "rival": "sorted(range(run.jobs), key=lambda j: sum(run.times[j][:5] - run.times[j][5:]))",
    "scrap": "range(run.jobs)",
}


@pytest.fixture
def dabo(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RAY_ADDRESS", raising=False)

    def run(line):
        with pytest.raises(SystemExit) as ending:
            main(shlex.split(line))
        printed = capsys.readouterr()
        assert ending.value.code == 0, printed.err
        return printed.out

    return run


@pytest.mark.slow
def test_a_dropped_idea_decides_nothing_and_the_pages_command_completes_it(dabo):
    for name, order in PLUG_INS.items():
        Path(f"{name}.py").write_text(f"def search(run):\n    return {order}\n")
    page, quietly = Path("out/report/index.html"), "--no-mlflow --workers 1"
    start = f"sweep --out out --iterations 1 {quietly} --algorithms mine.py,rival.py"
    dabo(f"{start},scrap.py --instances ta011,ta013")
    dabo(f"{start} --instances ta011-ta020")
    text = page.read_text("utf-8")
    assert "rival has the lowest mean deviation: 19.916% over 10 instances" in text
    assert "<td>0.0137</td><td>0.0137</td>" in text

    Path("scrap.py").unlink()
    config = Path("out/sweep.toml").read_text()
    said = dabo(re.search(r"lacking: dabo (.*?)</li>", text)[1] + f" {quietly}")
    assert re.search(r"scrap +10 +10 +28.770", said)
    assert "listed apart" not in page.read_text("utf-8")
    assert (Path("out/sweep.toml").read_text(), audit("out").faults) == (config, {})

    Path("out/report/tables/filters.txt").touch()
    assert not driver._report_is_current(Path("out"))


def test_the_flags_for_a_shop_reach_the_design(dabo, monkeypatch):
    designs = []
    monkeypatch.setattr(
        driver, "make_design", lambda r: designs.append(make_design(r)) or designs[0]
    )
    Path("week.csv").write_text("Job,Status,Saw,Paint\nA,Open,1,2\nB,Done,3,4\nC,Open,5,6\n")
    shop = "--where Status=Open --parallel Paint=2 --lines 3 --first C --closed Saw=2..4"
    dabo(f"sweep --instances week.csv --algorithms neh --then flowtime {shop} --dry-run")
    [instance] = designs[0].instances.values()
    assert designs[0].objectives == ["makespan then flowtime"]
    assert (instance.job_names, instance.first) == (("A", "C"), (1,))
    assert (instance.parallel, instance.lines) == ((1, 2), 3)
    assert instance.closed[0].tolist() == [[2, 4]]
