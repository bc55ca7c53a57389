"""Running `ccx` on a solid, and reading its answer."""

import re
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from femladder._errors import ConvergenceError, InputError
from femladder.calculix.assembly import Assembly
from femladder.calculix.deck import deck
from femladder.calculix.figures import Figures
from femladder.calculix.steps import RIGID_MODES

_JOB = "ladder"


def find_ccx() -> str:
    found = shutil.which("ccx")
    if found is None:
        raise InputError(
            "CalculiX is not installed: there is no ccx on the PATH. On Debian or Ubuntu run "
            "`sudo apt-get install calculix-ccx`; elsewhere, `conda install -c conda-forge calculix`."
        )
    return str(Path(found).absolute())


def run(assembly: Assembly) -> Figures:
    """The solid's figures. Anything short of a whole run raises `ConvergenceError`."""
    with TemporaryDirectory(prefix="femladder-") as folder:
        Path(folder, f"{_JOB}.inp").write_text(deck(assembly), encoding="ascii")
        return read(assembly, execute(Path(folder)))


def execute(folder: Path) -> str:
    """Run the deck in that folder, and give the text of its .dat file."""
    command = [find_ccx(), "-i", _JOB]
    try:
        done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True)
    except OSError as error:
        raise InputError(f"cannot run {command[0]}: {error.strerror}. Install CalculiX again.") from error
    log, printed = (done.stdout + done.stderr).decode(errors="replace"), folder / f"{_JOB}.dat"
    # Its exit status is 0 after some errors.
    fault = re.search(r"\*ERROR:?(.*)", log)
    if fault or done.returncode or "Job finished" not in log or not printed.exists():
        steps = re.findall(r"^ STEP +(\d+)", log, re.MULTILINE)
        where = f" in step {steps[-1]}" if steps else ""
        reason = fault[1].strip() if fault else f"it stopped with exit status {done.returncode}"
        raise ConvergenceError(f"ccx did not converge{where}: {reason}.")
    return printed.read_text(errors="replace")


def read(assembly: Assembly, printed: str) -> Figures:
    solid = assembly.solid
    energies, moves = (_tables(printed, title) for title in ("total internal energy", "displacements"))
    if (len(energies), len(moves)) != (3 + solid.sags, 2 + solid.sags):
        raise ConvergenceError("ccx did not converge: it printed no results for some steps.")
    *unloaded, loaded = (_moved(assembly, table) for table in moves[1:])
    middles = [spoke.middle for spoke in assembly.spokes]
    turned = assembly.angles(loaded) - solid.theta
    return Figures(
        energy=1e-3 * energies[-1].item(),
        theta=(solid.theta + (turned + np.pi) % (2 * np.pi) - np.pi).tolist(),
        span=1e-3 * float(np.linalg.norm(loaded[middles[-1]] - loaded[middles[0]])),
        sag=1e-3 * np.linalg.norm((loaded - unloaded[0])[middles], axis=1).max() if solid.sags else None,
        frequencies=_frequencies(printed, solid.modes, solid.loads.support is None) if solid.modes else (),
    )


def _moved(assembly: Assembly, table: np.ndarray) -> np.ndarray:
    points = assembly.points.copy()
    points[table[:, 0].astype(int)] += table[:, 1:]
    return points


def _frequencies(printed: str, count: int, floats: bool) -> list[float]:
    tables = _tables(printed, r"E I G E N V A L U E   O U T P U T[^\d]*TIME\)")
    if not tables or len(tables[0]) != count + floats * RIGID_MODES:
        raise ConvergenceError("ccx did not converge on all the frequencies.")
    eigenvalues = np.sort(sorted(tables[0][:, 1], key=abs)[-count:])
    return (np.sign(eigenvalues) * np.sqrt(abs(eigenvalues)) / (2 * np.pi)).tolist()


def _tables(printed: str, title: str) -> list[np.ndarray]:
    """The rows of numbers under each such title."""
    tables = []
    for text in re.findall(rf"{title}.*\n\s*\n((?:.*\S.*\n)+)", printed):
        text = re.sub(r"(?<=\d)(?=[+-]\d{3}\b)", "E", text)  # Fortran drops the E of a long exponent
        try:
            tables.append(np.asarray_chkfinite([row.split() for row in text.splitlines()], float))
        except ValueError:
            raise ConvergenceError("ccx did not converge: its results are not finite numbers.") from None
    return tables
