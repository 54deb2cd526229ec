"""docs/paper-algorithms.md."""

import re
from pathlib import Path

import pytest

from dabo_dist.cli.main import main
from dabo_dist.runner.registry import resolve_algorithm

PAGE = (Path(__file__).parents[3] / "docs" / "paper-algorithms.md").read_text()


@pytest.mark.parametrize("heading", ["DABO", "PSOvns", "HTLBO"])
def test_an_algorithms_section_names_each_of_its_parameters(heading):
    section = PAGE.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    assert [name for name in resolve_algorithm(heading).params if f"`{name}`" not in section] == []


@pytest.mark.slow
@pytest.mark.parametrize("command", re.findall(r"^dabo (.*)", PAGE, re.MULTILINE))
def test_the_examples_run(command):
    with pytest.raises(SystemExit) as ended:
        main(command.split())
    assert ended.value.code == 0
