"""Runs the examples of the pages on instances and planning."""

import re
import shlex
from pathlib import Path

import pytest

from dabo_dist.cli.main import main

DOCS = Path(__file__).parents[2] / "docs"
BLOCK = re.compile(r"(?:`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize("page", ["instances.md", "planning.md"])
def test_the_examples_run_and_print_what_the_page_shows(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    blocks = BLOCK.findall((DOCS / page).read_text())
    assert blocks
    for file, language, text in blocks:
        if file:
            Path(file).write_text(text)
        elif language == "python":
            exec(text, {})
        elif language == "text":
            assert text in capsys.readouterr().out
        else:
            for command in text.splitlines():
                with pytest.raises(SystemExit) as ended:
                    main(shlex.split(command)[1:])
                assert ended.value.code == 0, capsys.readouterr().err
