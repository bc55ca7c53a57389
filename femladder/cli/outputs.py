"""Where results go. Each path is checked before the work starts, so that a slip costs nothing."""

import os
import signal
import threading
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from femladder._errors import InputError
from femladder._files import atomic_path, probe
from femladder._words import listed
from femladder.cli import terminal
from femladder.view.text.records import Record, csv_text

STANDARD_OUTPUT = Path("-")
PICTURES = (".png", ".svg", ".pdf")


def check_file(flag: str, path: Path | None, suffixes: Collection[str] = ()) -> None:
    if path is None:
        return
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{flag} {path}: end the name in {listed(suffixes, 'or')}.")
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"{flag} {path} is a folder or a device; name a file.")
    if not os.path.isdir(path.parent):
        raise InputError(f"{flag} {path}: there is no folder {path.parent}. Make it, or choose another.")
    _check_writable(flag, path)


def check_folder(flag: str, folder: Path, names: Iterable[str]) -> None:
    """The folder need not exist yet, and is not made here: a run that fails leaves nothing behind."""
    nearest = next(place for place in (folder, *folder.absolute().parents) if os.path.lexists(place))
    if not os.path.isdir(nearest):
        raise InputError(f"{flag} {folder}: {nearest} is not a folder. Choose another name.")
    _check_writable(flag, nearest / ".probe")
    for name in names if nearest == folder else ():
        check_file(flag, folder / name)


def _check_writable(flag: str, path: Path) -> None:
    try:
        probe(path)
    except OSError as error:
        where = path if os.path.lexists(path) else f"in {path.parent}"
        raise InputError(f"{flag}: cannot write {where}: {error.strerror}. Choose another.") from error


class Outputs:
    """The --json, --csv and --plot of one command."""

    def __init__(self, as_json: bool, csv: Path | None, plot: Path | None) -> None:
        if as_json and csv == STANDARD_OUTPUT:
            raise InputError("--json and --csv - both print to standard output. Give --csv a file name.")
        if csv is not None and csv.suffix.lower() == ".toml":
            raise InputError(f"--csv {csv} would overwrite a design file. End the name in .csv.")
        check_file("--csv", None if csv == STANDARD_OUTPUT else csv)
        check_file("--plot", plot, PICTURES)
        self.as_json, self.csv, self.plot = as_json, csv, plot

    def deliver(
        self, record: Record, rows: list[Record], tell: Callable[[], None], draw: Callable[[Any, Any], Any]
    ) -> None:
        """Print the result, then write the files. `draw(plot, ax)` is given the plots and new axes."""
        if self.as_json:
            terminal.emit_json(record)
        elif self.csv == STANDARD_OUTPUT:
            terminal.emit(csv_text(rows))
        else:
            tell()
        if self.csv not in (None, STANDARD_OUTPUT):
            write_file(self.csv, csv_text(rows))
        if self.plot is not None:
            from femladder.view import plot
            from femladder.view.plot import style

            style.save(draw(plot, style.new_axes()), self.plot)
            wrote(self.plot)


def write_file(path: Path, text: str) -> None:
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8")
    wrote(path)


def write_folder(folder: Path, texts: Mapping[str, str | Callable[[Path], None]]) -> None:
    """The files of --out, as text or by their writers. None replaces an earlier one until all are written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"--out: cannot make {folder}: {error.strerror}. Choose another.") from error
    with uninterrupted(), ExitStack() as staged:
        for name, text in texts.items():
            scratch = staged.enter_context(atomic_path(folder / name))
            if callable(text):
                text(scratch)
            else:
                scratch.write_text(text, "utf-8", "replace")


def wrote(path: Path) -> None:
    terminal.warn(str(path), "wrote")


@contextmanager
def resumable(chunks: Path | None) -> Iterator[None]:
    """On Ctrl-C, say where the finished work is kept, if it is."""
    try:
        yield
    except KeyboardInterrupt:
        if chunks:
            terminal.warn(
                f"the same command will resume from the finished chunks in {chunks}.", "interrupted"
            )
        raise


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C until the block is over."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    pending: list[int] = []
    previous = signal.signal(signal.SIGINT, lambda number, _: pending.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if pending:
        raise KeyboardInterrupt
