"""What version 0.1.0 offered still works. Everything in `released/` was written by that version."""

import inspect
import json
import zipfile
from functools import reduce
from pathlib import Path

import numpy as np
import pytest
import typer

import femladder as fl
from femladder.cli.main import app
from tests.public.readings import readings

RELEASED = Path(__file__).parent / "released"
INTERFACE = (RELEASED / "interface.txt").read_text().splitlines()


def parameters(function):
    return [p for p in inspect.signature(function).parameters.values() if p.name != "self"]


def assert_takes(function, arguments):
    """Every call that was right is still right, and means the same."""
    then, now = parameters(eval(f"lambda {arguments}: None")), parameters(function)
    named = {parameter.name: parameter for parameter in now}
    for place, old in enumerate(then):
        new = named.pop(old.name)
        assert old.default in (old.empty, new.default), old.name
        if old.kind is old.POSITIONAL_OR_KEYWORD:
            assert (now[place].name, new.kind) == (old.name, old.kind)
    assert [name for name, new in named.items() if new.default is new.empty and name[0] != "_"] == []


@pytest.mark.parametrize("line", [line for line in INTERFACE if not line.startswith("femladder ")])
def test_every_name_argument_and_attribute_remains(line):
    dotted, called, arguments = line.removesuffix(")").partition("(")
    *owners, name = dotted.split(".")
    if owners in (["Parameter"], ["Units"]):  # reached through a design
        design = fl.read_design("prototype")
        owner = design.units if owners == ["Units"] else design.parameter("warp")
    else:
        owner = reduce(getattr, owners, fl)
    assert hasattr(owner, name) or name in owner.__dataclass_fields__
    if called:
        assert_takes(getattr(owner, name), arguments)


@pytest.mark.parametrize("line", [line for line in INTERFACE if line.startswith("femladder ")])
def test_every_command_and_flag_remains(line):
    command, words = typer.main.get_command(app), line.split()[1:]
    if not words[0].startswith("-"):
        command = command.commands[words.pop(0)]
    assert set(words) <= {flag for parameter in command.params for flag in parameter.opts}
    assert all(set(parameter.opts) & set(words) for parameter in command.params if parameter.required)


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*.femladder")), ids=lambda path: path.stem)
def test_a_saved_result_reads_as_it_did_and_is_saved_as_it_was(path, tmp_path):
    result = fl.load(path)
    now = dict(readings(result, skip=("eigenvalues", "spectrum")))
    for name, then in json.loads(path.with_suffix(".json").read_text()).items():
        if np.asarray(then).dtype.kind == "f":
            np.testing.assert_allclose(now[name], then, 1e-12, 1e-14, err_msg=name)
        else:
            assert now[name] == then, name
    fl.save(result, tmp_path / "again")
    assert contents(tmp_path / "again") == contents(path)


def contents(path):
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read("result.json")) | {"written_by": None}, archive.read("numbers.f64")
