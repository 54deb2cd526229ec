"""Imports go one way, and the project needs nothing outside its own folder."""

import ast
from pathlib import Path

import dabo_dist

PACKAGE = Path(dabo_dist.__file__).parent
# Each imports only from those before it.
LAYERS = [
    "errors",
    "wording",
    "hooks",
    "cache",
    "spreadsheet",
    "drawing",
    "problem",
    "benchmarks",
    "formats",
    "handout",
    "kernels",
    "engine",
    "algorithms",
    "plugins",
    "runner",
    "solve",
    "results",
    "analysis",
    "report",
    "tracking",
    "experiment",
    "notebook",
    "cli",
    "__main__",
]


def imported_modules(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_a_package_imports_only_from_those_above_it():
    wrong = set()
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        own = LAYERS.index(path.relative_to(PACKAGE).with_suffix("").parts[0])
        for name in imported_modules(path):
            top, _, rest = name.partition(".")
            if top == "dabo_dist" and rest.split(".")[0] in LAYERS[own + 1 :]:
                wrong.add((path.relative_to(PACKAGE).as_posix(), name.rpartition(".")[0]))
    assert not wrong


def test_only_the_ci_script_names_the_folder_beside_the_project():
    root = Path(__file__).parents[1]
    folders = [root / name for name in ("cluster", "dabo_dist", "docs", "scripts", "tests")]
    files = [root / "README.md", *(path for folder in folders for path in folder.rglob("*"))]
    sought = b"../" + b"shared"
    texts = (path for path in files if path.is_file() and path.suffix != ".pyc")
    assert [path for path in texts if sought in path.read_bytes()] == []
