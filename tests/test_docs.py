"""The pages on algorithms and Python, the public names, and the links between all pages."""

import dataclasses
import inspect
import re
import shlex
import shutil
from pathlib import Path

import pytest

import dabo_dist
from dabo_dist.cli.main import main
from dabo_dist.runner.registry import BUILT_IN, resolve_algorithm

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"(?:\n`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text()


def run_examples(name):
    for file, language, text in BLOCK.findall(page(name)):
        if file:
            Path(file).write_text(text)
        elif language == "sh":
            for command in text.splitlines():
                with pytest.raises(SystemExit) as ended:
                    main(shlex.split(command)[1:])
                assert ended.value.code == 0, command


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RAY_ADDRESS", raising=False)


@pytest.mark.slow
def test_the_algorithms_page_runs_and_names_every_parameter():
    run_examples("algorithms.md")
    names = [name for algorithm in BUILT_IN for name in resolve_algorithm(algorithm).params]
    text = page("algorithms.md") + page("paper-algorithms.md")
    assert [name for name in [*BUILT_IN, *names] if f"`{name}`" not in text] == []


@pytest.mark.slow
def test_the_shops_page_runs():
    run_examples("shops.md")
    for _, language, example in BLOCK.findall(page("shops.md")):
        if language == "python":
            exec(example, {})


def test_the_internals_page_names_real_files_and_quotes_them_truly():
    text = page("internals.md")
    files = re.findall(r"`([\w/]+\.py)`", text)
    assert [
        name for name in files if not list(ROOT.glob(f"[dt]*/**/{name}")) + list(ROOT.glob(name))
    ] == []
    [quote] = [text for _, language, text in BLOCK.findall(text) if language == "python"]
    assert quote in (ROOT / "dabo_dist/kernels/shops/free.py").read_text()


@pytest.mark.slow
def test_the_example_algorithm_joins_a_sweep_and_the_page_quotes_it_truly():
    shutil.copytree(ROOT / "examples", "examples")
    run_examples("own-algorithm.md")
    runs = dabo_dist.read_runs("results/restarts")
    assert sorted(runs["algorithm"].value_counts().rows()) == [
        ("ig", 6),
        ("noisy", 6),
        ("restarts", 6),
    ]
    assert set(runs["status"]) == {"ok"}
    blocks = BLOCK.findall(page("own-algorithm.md"))
    quotes = [text for file, language, text in blocks if language == "python" and not file]
    assert [quote in Path("examples/restarts.py").read_text() for quote in quotes] == [True, True]


@pytest.mark.slow
def test_the_python_page_runs(capsys):
    [(_, _, example)] = BLOCK.findall(page("python.md"))
    exec(example, {})
    assert int(capsys.readouterr().out.split()[0]) >= 14033


def test_every_public_name_is_documented():
    text = page("python.md")
    assert all(getattr(dabo_dist, name) for name in dabo_dist.__all__)
    names = [
        *dabo_dist.__all__,
        *inspect.signature(dabo_dist.solve).parameters,
        *(field.name for field in dataclasses.fields(dabo_dist.Result)),
    ]
    assert [name for name in names if f"`{name}`" not in text] == []
    members = [name for name in vars(dabo_dist.Run) if not name.startswith("_")]
    assert [name for name in members if f"`{name}" not in page("own-algorithm.md")] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", path.read_text()):
        file = path.parent / target if target else path
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
