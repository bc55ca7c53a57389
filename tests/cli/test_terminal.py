import io
import os
import signal
import subprocess
import sys

import pytest

from femladder.cli import outputs
from femladder.cli.main import run

HEAVY = ("matplotlib", "pint", "xarray", "plotly", "scipy", "trimesh", "jinja2", "jaxopt")


class AsciiTerminal(io.TextIOWrapper):
    def isatty(self):
        return True


def python(*arguments, **options):
    return subprocess.run(
        [sys.executable, *arguments], stderr=subprocess.PIPE, text=True, check=False, **options
    )


@pytest.mark.parametrize("example", ["long-perversion", "angle-ply"])
def test_tables_fit_an_ascii_terminal_of_80_columns(example, monkeypatch):
    screen = AsciiTerminal(io.BytesIO(), encoding="ascii")
    monkeypatch.setattr(sys, "stdout", screen)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("TERM", "dumb")
    with pytest.raises(SystemExit, match="0"):
        run(["analyze", example])
    text = screen.buffer.getvalue().decode()
    assert max(map(len, text.splitlines())) <= 80
    assert "Gamma = " in text and "?" not in text and ("0.64919813" in text or "0.27454857" in text)


def test_a_closed_pipe_is_no_error_and_the_main_job_imports_nothing_heavy():
    reader, writer = os.pipe()
    os.close(reader)
    done = python("-X", "importtime", "-m", "femladder", "analyze", "tristable", stdout=writer)
    os.close(writer)
    assert done.returncode == 0
    assert all(line.startswith("import time:") for line in done.stderr.splitlines())
    assert not {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()} & set(HEAVY)


def test_only_a_command_turns_the_cache_on():
    script = """
import femladder.cli.main as main, femladder.fem.compiled.store as store
assert store._directory is None
try:
    main.run(["examples"])
except SystemExit:
    print(store._directory)
"""
    done = python("-c", script, stdout=subprocess.PIPE, env=os.environ | {"FEMLADDER_CACHE_DIR": "elsewhere"})
    assert done.stdout.splitlines()[-1] == "elsewhere"


def test_ctrl_c_waits_for_files_to_be_swapped():
    steps = []
    with pytest.raises(KeyboardInterrupt), outputs.uninterrupted():
        signal.raise_signal(signal.SIGINT)
        steps.append("finished")
    assert steps == ["finished"]
