import base64

import nbformat
import pytest
from nbclient import NotebookClient


@pytest.mark.slow
def test_jupyter_shows_a_result_as_a_table_and_a_schedule_as_a_chart(tmp_path, monkeypatch):
    for folder in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(folder, str(tmp_path))
    sources = [
        "from dabo_dist import load, solve\n(result := solve(load('extrusion'), algorithm='neh'))",
        "result.schedule()",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    NotebookClient(notebook, timeout=300).execute()
    table, chart = (cell.outputs[-1].data for cell in notebook.cells)
    assert "<td>Makespan</td><td>1802" in table["text/html"]
    assert base64.b64decode(chart["image/png"]).startswith(b"\x89PNG")
