"""A notebook, run by a real Jupyter kernel."""

import nbformat
import pytest
from nbclient import NotebookClient

CELLS = {
    "define": """
from dabo_dist import Instance, read_runs, solve, sweep

TRIES = 30

def shuffled(run):
    return run.rng.permutation(run.jobs)

def sample(run, rounds=1):
    for _ in range(rounds * TRIES):
        run.offer(shuffled(run))

shop = Instance([[5, 3], [2, 6], [4, 4]], "<b>shop</b>")
study = dict(instances=[shop, "ta001"], iterations=1, out="study", workers=1, mlflow=False)
""",
    "solve": "result = solve(shop, algorithm=sample, iterations=1)\nresult",
    "chart": "result.schedule()",
    "sweep": "swept = sweep(algorithms=['neh', sample], **study)\nswept",
    "frame": "swept.deviations()",
    "same": "print(sweep(algorithms=['neh', sample], **study, dry_run=True).reused)",
    "edited": "TRIES = 31\nprint(sweep(algorithms=['neh', sample], **study, dry_run=True).reused)",
    "folder": "print(swept.failed, sweep('study', dry_run=True).reused)",
}


@pytest.mark.slow
def test_a_function_from_a_cell_is_solved_swept_and_shown(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RAY_ADDRESS", raising=False)
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS.values())))
    NotebookClient(notebook, timeout=600, startup_timeout=180, kernel_name="python3").execute()
    last = {
        name: cell.outputs[-1]
        for name, cell in zip(CELLS, notebook.cells, strict=True)
        if cell.outputs
    }

    assert "15" in last["solve"].data["text/html"]
    assert {"image/png", "image/svg+xml"} & set(last["chart"].data)
    table = last["sweep"].data["text/html"]
    assert "<table" in table
    assert "sample" in table
    assert "<b>shop" not in table + last["solve"].data["text/html"]
    assert "shape: (4," in last["frame"].data["text/plain"]
    assert [last[name].text for name in ("same", "edited", "folder")] == ["4\n", "2\n", "0 4\n"]
