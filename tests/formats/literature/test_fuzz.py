"""Whatever is done to a file, it gives a shop or an InputError."""

import random
import re
from contextlib import suppress

import pytest

from dabo_dist.errors import InputError
from dabo_dist.formats.literature import read_literature
from dabo_dist.formats.reading import ReadOptions

from . import test_kinds as kinds

SAMPLES = [
    *(kinds.NAMED_ROWS + kinds.STATED_SIZES + kinds.BRACKETS),
    *(kinds.WITH_DUE_DATES + kinds.WITH_SETUPS),
    f"4 / 3 / 2 1 3 / {kinds.JOBS}",
    f"4 3 / 2 / {kinds.PAIRS}",
    '{"times": [[5, null], [2, 6]], "closed": [[[8, 24]], []], "parallel": [2, null], "lines":2}',
]
TOKENS = [
    *"\n\n\n ,;:=[](){}|#\"'-.0123\t",
    *("", "", "-1", "1.5", "1:30", "null", "9" * 30, "²", "...", ":=", ".T", "1..4", " / "),
    *("\ndue ", "\ntimes ", "\njobs ", "\nmachines ", "\nSSD\n", "\nparallel ", "\nfactories "),
]
OPTIONS = [
    *[{}] * 8,
    *({"layout": layout} for layout in ("jobs", "machines", "pairs", "due", "hybrid", "lines")),
    *({"transpose": True}, {"release": "r"}, {"due": "p"}, {"skip": "2"}),
]


def damaged(random_source):
    parts = re.findall(r"\w+|\W", random_source.choice(SAMPLES).replace(" / ", "\n"))
    for _ in range(random_source.randint(1, 4)):
        at = random_source.randrange(len(parts) + 1)
        other = re.findall(r"\w+|\W", random_source.choice(SAMPLES).replace(" / ", "\n"))
        new = random_source.choice([[random_source.choice(TOKENS)]] * 4 + [other[at : at + 9]])
        parts[at : at + random_source.choice([0, 1, 1, 2, 8, 99])] = new
    return "".join(parts)


@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_file_gives_a_shop_or_a_message(seed):
    random_source = random.Random(seed)
    for _ in range(300):
        text, options = damaged(random_source), ReadOptions(**random_source.choice(OPTIONS))
        with suppress(InputError):
            assert all(each.instance.jobs for each in read_literature(text, "a", options) or [])
