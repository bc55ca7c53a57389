"""Run the experiments: print each answer and table, and save the table and the figure."""

import argparse
import importlib
import io
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import femladder as fl
from experiments import NAMES, Outcome
from femladder.cli import terminal
from femladder.view.text.records import csv_text

GALLERY = Path(__file__).parents[1] / "docs" / "images"
GALLERY_DPI, GALLERY_COLOURS = 125, 96


def main(arguments: Sequence[str] | None = None) -> None:
    options = _parse(arguments)
    fl.keep_compiled_code()
    for name in options.names or NAMES:
        script = importlib.import_module(f"experiments.{name}")
        terminal.say(f"{name}: {str(script.__doc__).splitlines()[0]}", "bold")
        outcome = script.run()
        show(outcome)
        (options.out / f"{name}.csv").write_text(csv_text(outcome.table), encoding="utf-8")
        outcome.figure.savefig(options.out / f"{name}.png", dpi=200)
        if options.gallery:
            save_small(outcome.figure, GALLERY / f"{name.replace('_', '-')}.png")
    terminal.say(f"The figures and tables are in {options.out}")


def show(outcome: Outcome) -> None:
    def cell(value: object) -> str:
        return "" if value is None else f"{value:.7g}" if isinstance(value, float) else str(value)

    rows = [{heading: cell(value) for heading, value in row.items()} for row in outcome.table]
    terminal.show(terminal.Table(outcome.answer, rows))
    terminal.say()


def save_small(figure: Figure, path: Path) -> None:
    """With a palette, a picture takes a quarter of the space in the repository."""
    full = io.BytesIO()
    figure.savefig(full, format="png", dpi=GALLERY_DPI)
    picture = Image.open(full).convert("RGB")
    picture.quantize(GALLERY_COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=3).save(path, optimize=True)


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m experiments", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"default: all of {', '.join(NAMES)}")
    parser.add_argument(
        "--out", type=Path, default=Path("out/experiments"), metavar="DIR", help="default: %(default)s"
    )
    parser.add_argument("--gallery", action="store_true", help="also refresh the pictures in docs/images")
    options = parser.parse_args(arguments)
    options.names = [name.replace("-", "_") for name in options.names]
    for name in options.names:
        if name not in NAMES:
            parser.error(f"there is no experiment {name!r}; choose from {', '.join(NAMES)}")
    try:
        options.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        parser.error(f"cannot make the folder {options.out}: {error.strerror}")
    return options


if __name__ == "__main__":
    main()
