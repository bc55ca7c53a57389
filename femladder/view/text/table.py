"""A table of text, for the terminal and the reports alike."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

_NUMBER = re.compile(r"[-–+.,e0-9?]+|-?inf|nan")


@dataclass(frozen=True)
class Table:
    """Each row maps the headings to its cells."""

    title: str
    rows: Sequence[dict[str, str]]

    @property
    def headings(self) -> list[str]:
        return list(self.rows[0]) if self.rows else []

    @cached_property
    def wordy(self) -> set[str]:
        """The headings of the columns that hold words, which may wrap, and not numbers."""
        return {name for row in self.rows for name, cell in row.items() if not _NUMBER.fullmatch(cell)}
