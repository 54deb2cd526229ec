"""Small files as planners, ERP exports and students make them, each with its right result.

In samples/, a line `== NAME[@ENCODING] KEY=VALUE ...` starts a file, and `-- table.csv` starts its
table of setups. The keys:

    with     reading options
    stop     a part of the refusal that is expected
    then     the options that answer the refusal
    times    a row for each job, with `/` between rows, or a name in MATRICES
    due, release, weights, setups    likewise; one that is not given must not be read
    note     a part of some note

Times count minutes where the file mixes units. names.tsv has the names of each file's jobs and
machines. Each file must also give the same shop through a saved reading.
"""

import re
import shlex
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from dabo_dist import InputError
from dabo_dist.formats.reading import Question, ReadOptions
from dabo_dist.formats.saving import reading_text
from dabo_dist.formats.words.vocabulary import SECONDS_IN

MATRICES = {
    "A": "12 40 15/20 65 22/8 18 9/15 52 30",
    "B": "7 2 5/3 8 4/6 6 1/2 9 7",
    "S": "12 40 15/20 65 22",
    "H": "12 40 90/20 65 120",
}
FOLDER = Path(__file__).parent / "samples"
LINES = (FOLDER / "names.tsv").read_text("utf-8").splitlines()
NAMES = {name: names for name, *names in (line.split("\t") for line in LINES)}
SAMPLES = [
    sample
    for path in sorted(FOLDER.glob("*.txt"))
    for sample in re.split(r"(?m)^== ", path.read_text("utf-8"))[1:]
]


def pairs(text):
    return dict(word.split("=", 1) for word in shlex.split(text))


def options_in(text):
    kinds = {"header": int, "transpose": bool}
    return {key: kinds.get(key, str)(value) for key, value in pairs(text).items()}


def digest(read_as, content, name, options):
    with suppress(InputError):
        return read_as(content, name, **vars(options)).instance.problem_digest


def matrix(text):
    return np.array([row.split() for row in MATRICES.get(text, text).split("/")], float)


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.split()[0])
def test_a_sample_gives_its_right_result(sample, read_as, tmp_path, monkeypatch):
    head, text = sample.split("\n", 1)
    name, keys = head.split(" ", 1)
    (name, _, encoding), expected = name.partition("@"), pairs(keys)
    text, _, table = text.partition("-- table.csv\n")
    monkeypatch.chdir(tmp_path)
    Path("table.csv").write_text(table, "utf-8")
    content, options = text.encode(encoding or "utf-8"), options_in(expected.get("with", ""))
    if "stop" in expected:
        with pytest.raises(InputError) as caught:
            read_as(content, name, **options)
        assert expected["stop"] in str(caught.value).partition(name)[2]
        if "then" not in expected:
            return
        if isinstance(caught.value, Question):
            right = read_as(content, name, **options | options_in(expected["then"])).instance
            answers = map(ReadOptions(**options).answered, caught.value.answers)
            assert right.problem_digest in (digest(read_as, content, name, a) for a in answers)
    options |= options_in(expected.get("then", ""))
    reading = read_as(content, name, **options)
    shop, times = reading.instance, matrix(expected["times"])
    tick = 1 / shop.scale
    if not np.isclose(shop.times.sum() * tick, times.sum()):
        tick *= SECONDS_IN[reading.unit or "minutes"] / 60
    np.testing.assert_allclose(shop.times * tick, times, strict=True)
    for key in ("due", "release", "weights", "setups"):
        if key in expected:
            size = 1 / shop.weight_scale if key == "weights" else tick
            found = shop.setups[0] if key == "setups" else getattr(shop, key)[None]
            np.testing.assert_allclose(found * size, matrix(expected[key]))
        else:
            assert getattr(shop, key) is None
    assert expected.get("note", "") in " ".join(reading.notes)
    assert NAMES[name] == ["|".join(shop.job_names), "|".join(shop.machine_names)]
    Path("saved.toml").write_text(
        reading_text(reading, ReadOptions(**options), None, Path()), "utf-8"
    )
    again = read_as(content, name, reading="saved.toml", start=options.get("start")).instance
    assert (again.problem_digest, again.job_names) == (shop.problem_digest, shop.job_names)
    assert again.machine_names == shop.machine_names
