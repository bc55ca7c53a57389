"""Results to standard output, and all else to standard error. No text is ever read as markup."""

import errno
import io
import os
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TextIO

import rich.table
from rich.box import Box
from rich.console import Console, RenderableType
from rich.text import Text

from femladder._errors import InputError
from femladder._words import printable
from femladder.view.text.records import Record, json_text
from femladder.view.text.table import Table

_SPELLINGS = {
    "Γ": "Gamma", "ε": "eps", "θ": "theta", "π": "pi", "ν": "nu", "λ": "lambda", "α": "alpha", "û": "u",
    "√": "sqrt", "·": "*", "×": "x", "−": "-", "±": "+/-", "²": "^2", "½": "1/2", "µ": "u", "μ": "u",
    "°": "deg", "≤": "<=", "≥": ">=", "…": "...", "─": "-", "–": "-",
}  # fmt: skip
_UNLIMITED = 10_000  # columns: a file or a pipe gets whole lines


def say(text: str = "", style: str = "") -> None:
    _render(sys.stdout, _text(sys.stdout, text, style))


def warn(text: str, label: str = "warning") -> None:
    style = "bold red" if label == "error" else "yellow" if label == "warning" else "dim"
    _render(sys.stderr, Text.assemble((f"{label}: ", style), _text(sys.stderr, text)))


def show(table: Table, *footnotes: str) -> None:
    if not table.rows:
        return
    rule = _spelt(sys.stdout, "─") * 2
    box = Box(f"    \n    \n {rule} \n" + "    \n" * 5, ascii=rule.isascii())
    grid = rich.table.Table(box=box, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for heading in table.headings:
        wordy = heading in table.wordy
        # A heading wraps to the width of its numbers; a number is never cut short.
        words = [*_spelt(sys.stdout, heading).split(), *(row[heading] for row in table.rows)]
        grid.add_column(
            _text(sys.stdout, heading),
            justify="left" if wordy else "right",
            overflow="fold",
            width=None if wordy else max(map(len, words)),
        )
    for row in table.rows:
        grid.add_row(*(_text(sys.stdout, cell) for cell in row.values()))
    say()
    say(table.title, "bold")
    _render(sys.stdout, grid)
    for footnote in footnotes:
        say(footnote, "dim")


def conclude(notes: Iterable[str], verdicts: Iterable[str] = ()) -> None:
    """The sentences under the tables."""
    say()
    for note in notes:
        say(note)
    for verdict in verdicts:
        say(verdict, "bold")


def emit_json(record: Record, notes: Iterable[str] = ()) -> None:
    """The `notes` go to standard error, where someone sees them though a program reads the record."""
    emit(json_text(record))
    for note in notes:
        warn(note, "note")


def emit(text: str, stream: TextIO | None = None) -> None:
    """Write text as it is. If the reader has gone, carry on: files are still due, and so is the status."""
    stream = stream or sys.stdout
    try:
        stream.write(_spelt(stream, text))
        stream.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        # On Windows a closed pipe is an invalid argument.
        if not isinstance(error, BrokenPipeError) and (error.errno, sys.platform) != (errno.EINVAL, "win32"):
            raise InputError(f"cannot write the output: {error.strerror}. Send it somewhere else.") from error


@contextmanager
def progress(task: str) -> Iterator[Callable[..., None]]:
    """Yield `report(done, total)`. A terminal shows a bar, which pulses until then; a log gets each tenth."""
    if not sys.stderr.isatty():
        tenths = {0}

        def log(done: int, total: int) -> None:
            if (tenth := 10 * done // total) not in tenths:
                tenths.add(tenth)
                emit(f"{task}: {done:,} of {total:,}\n", sys.stderr)

        yield log
        return
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        shown = bar.add_task(task, total=None)
        yield lambda done, total: bar.update(shown, completed=done, total=total)


def _render(stream: TextIO, content: RenderableType) -> None:
    rendered, on_screen = io.StringIO(), stream.isatty()
    Console(file=rendered, force_terminal=on_screen, width=None if on_screen else _UNLIMITED).print(content)
    emit("".join(f"{line.rstrip()}\n" for line in rendered.getvalue().splitlines()), stream)


def _text(stream: TextIO, text: str, style: str = "") -> Text:
    return Text(_spelt(stream, printable(text)), style=style)


def _spelt(stream: TextIO, text: str) -> str:
    """The text with each character that the stream cannot encode spelt out in ASCII."""
    if text.isascii():
        return text

    def spell(character: str) -> str:
        if character.encode(stream.encoding or "utf-8", "ignore"):
            return character
        unaccented = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
        return _SPELLINGS.get(character) or unaccented or "?"

    return "".join(map(spell, text))
