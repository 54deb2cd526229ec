import dataclasses

from dabo_dist.cli.algorithms import command
from dabo_dist.runner.registry import BUILT_IN, built_in_module


def test_each_parameter_is_listed_with_its_meaning(capsys):
    command()
    said = "".join(capsys.readouterr().out.split())
    for name in BUILT_IN:
        for field in dataclasses.fields(built_in_module(name).Parameters):
            assert f"{field.name}=" in said
            assert "".join(field.metadata["meaning"].split()) in said
