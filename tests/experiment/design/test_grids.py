import json
from pathlib import Path

import numpy as np
import pytest

from dabo_dist import InputError

GRID = {"name": "ig", "params": {"tau": [0.2, 0.4], "remove_max": [4, 6], "reach": 9}}
LABELS = [f"ig tau={tau} remove_max={most}" for tau in (0.2, 0.4) for most in (4, 6)]


def test_lists_of_values_expand_into_labelled_variants(design_of):
    runs = design_of(instances="ta001", algorithms=[GRID]).runs()
    assert runs["algorithm"].to_list() == LABELS
    last = json.loads(runs["params"][-1])
    assert (last["tau"], last["remove_max"], last["reach"]) == (0.4, 6, 9)


def test_a_flag_an_array_and_a_range_give_the_same_runs_as_lists(design_of):
    listed = design_of(instances="ta001", algorithms=[GRID]).runs()
    flags = ["ig.tau=0.20, 0.4", "IG.Remove_max=4,6", "reach=9"]
    assert design_of(instances="ta001", algorithms="ig", param=flags).runs().equals(listed)
    params = {"tau": np.array([0.2, 0.4]), "remove_max": range(4, 7, 2), "reach": 9}
    assert (
        design_of(instances="ta001", algorithms=[GRID | {"params": params}]).runs().equals(listed)
    )


def test_a_flag_sets_the_variant_that_it_names_and_no_other(design_of):
    algorithms = ["ig", {"name": "ig", "label": "v1.5", "params": {"reach": 5, "tau": 0.1}}]
    design = design_of(instances="ta001", algorithms=algorithms, param="v1.5.tau=0.3")
    params = {label: each.all_params for label, each in design.contenders.items()}
    assert (params["v1.5"]["tau"], params["v1.5"]["reach"]) == (0.3, 5)
    assert params["ig"]["tau"] != 0.3


def test_a_point_that_is_also_listed_by_itself_runs_once(design_of):
    alone = {"name": "ig", "label": "mine", "params": {"tau": 0.2}}
    design = design_of(
        instances="ta001", algorithms=[{"name": "ig", "params": {"tau": [0.2, 0.4, 0.4]}}, alone]
    )
    assert list(design.contenders) == ["ig tau=0.4", "mine"]
    assert design.notes == ("ig tau=0.2: the same as mine, so it runs once",)


def test_a_folder_resumes_its_grid_whole_or_by_label(fill, design_of):
    fill(instances="ta001", algorithms=["neh", GRID], out="out")
    assert fill("out")[1] == 0
    assert list(design_of("out", algorithms="ig").contenders) == LABELS
    assert list(design_of("out", algorithms=LABELS[1]).contenders) == [LABELS[1]]


def test_a_folder_keeps_its_functions_and_programs(fill, design_of):
    def backwards(run, tries=2):
        run.offer(range(run.jobs)[::-1])

    program = Path("rival.sh")
    program.write_text("#!/bin/sh\nseq 1 20\n")
    rival = {"command": ["./rival.sh", "{instance}", "{depth}"], "params": {"depth": [1, 2]}}
    design, _ = fill(instances="ta001", algorithms=[backwards, rival], out="out")
    assert list(design.contenders) == ["backwards", "rival depth=1", "rival depth=2"]
    by_flag = design_of(
        instances="ta001",
        algorithms=[backwards, rival | {"params": {}}],
        param="rival.depth=1,2",
    )
    assert by_flag.runs().equals(design.runs())
    program.unlink()
    assert design_of(Path("out").rename("moved")).runs().equals(design.runs())


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ({"param": "ig.tau"}, "write it like"),
        ({"param": "dabo.cr=0.5"}, "They are ig, neh"),
        ({"param": "tau=0.5"}, "start it with"),
        ({"param": "ig.tua=1,2"}, "no parameter 'tua'"),
        ({"param": "ig.tau=0.1,hot"}, "must be a number"),
        ({"param": ["ig.tau=0.1", "ig.tau=0.2"]}, "sets tau twice"),
        ({"algorithms": [{"name": "ig", "params": {"tau": []}}]}, "is empty"),
        ({"algorithms": [{"name": "ig", "params": {"reach": range(10**9)}}]}, "limit is 10,000"),
        ({"algorithms": [{"command": "./rival {instance}"}]}, "list of words"),
        ({"algorithms": [{"name": "ig", "command": ["sh"]}]}, "not both"),
        ({"algorithms": [{"command": ["sh", "{seconds}"]}], "iterations": 3}, "a time limit"),
    ],
)
def test_a_bad_grid_or_command_is_refused(design_of, flags, cause):
    with pytest.raises(InputError, match=cause):
        design_of(**{"instances": "ta001", "algorithms": "ig,neh"} | flags)
