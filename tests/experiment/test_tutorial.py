"""docs/tutorial.md, step by step, at a small size."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from dabo_dist import read_runs
from dabo_dist.cli.main import main

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"(?:\n`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)
ENTRY = re.compile(r'\{ name = "blocks.py", label = "blocks-tuned".*\}')
SMALLER = {
    "--time-limit 1": "--time-limit 0.1",
    "time_factor = 0.001\n": "iterations = 3\n",
    "runs = 400": "runs = 24\ntrain = 4\ntest = 4\nmlflow = false",
    '["tai50_10"]\nseeds = 5': '["ta041", "ta042"]\nmlflow = false',
    "[0.001, 0.002]": "[0.0002, 0.0004]",
}


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_tutorial_leads_from_an_idea_to_latex(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RAY_ADDRESS", raising=False)
    shutil.copytree(ROOT / "examples", "examples")
    page = (ROOT / "docs" / "tutorial.md").read_text()
    for full, small in SMALLER.items():
        assert full in page
        page = page.replace(full, small)

    said = ""
    for file, _, text in BLOCK.findall(page):
        if file:
            Path(file).write_text(ENTRY.sub(lambda _, said=said: ENTRY.search(said)[0], text))
            continue
        for program, *arguments in map(shlex.split, text.splitlines()):
            if program != "dabo":
                subprocess.run([program, *arguments], check=True)
                continue
            with pytest.raises(SystemExit) as ended:
                main(arguments)
            said += "".join(capsys.readouterr())
            assert ended.value.code == 0, said

    labels = {"blocks-tuned", "ig", "auto", "annealing"}
    runs = read_runs("results/race").filter(status="ok")
    assert dict(runs["algorithm"].value_counts().rows()) == dict.fromkeys(labels, 4)
    budgets, sequences = (Path(name).read_text() for name in re.findall(r"\\input\{(.*)\}", page))
    assert all(label in budgets for label in labels)
    assert "ta042" in sequences
