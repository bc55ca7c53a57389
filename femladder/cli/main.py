"""The commands and their options. Each imports its machinery only when it runs, to keep start-up short."""

import gc
import io
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from femladder._errors import ConvergenceError, InputError
from femladder._version import __version__

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Design = Annotated[str, Argument(metavar="DESIGN", help="A design file, or the name of an example.")]
Json = Annotated[bool, Option("--json", help="Print JSON in place of the tables.")]
Csv = Annotated[Path | None, Option(metavar="FILE", help="Write every point as CSV; - prints it.")]
Plot = Annotated[Path | None, Option(metavar="FILE", help="Draw the result: .png, .svg or .pdf.")]
Folder = Annotated[Path | None, Option(metavar="DIR", help="Write report.html and the results.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")]
Seed = Annotated[int, Option(min=0, metavar="N", help="The same seed draws the same ladders.")]
_STATE = "A kind, such as left_helix or perversion, or a number from the table of analyze."
State = Annotated[str | None, Option(metavar="KIND|N", help=f"{_STATE} Default: state 1.")]
_CALCULIX_OPTIONS = ("design", "calculix", "state", "as_json")


def run(arguments: Sequence[str] | None = None) -> None:
    """The entry point. Exit status: 0 done, 1 a solve or a check failed, 2 bad input, 130 interrupted."""
    if arguments is None:
        arguments = sys.argv[1:]
        sys.stdout, sys.stderr = sys.stdout or io.StringIO(), sys.stderr or io.StringIO()  # None if closed
        gc.freeze()  # JAX's objects last as long as this process, and searching them for garbage is slow
    try:
        app(list(arguments) or ["--help"], prog_name="femladder")
    except (InputError, ConvergenceError) as error:
        from femladder.cli import terminal

        terminal.warn(str(error), "error")
        sys.exit(2 if isinstance(error, InputError) else 1)


def _finish(succeeded: bool) -> None:
    raise typer.Exit(0 if succeeded else 1)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"femladder {__version__}")
        raise typer.Exit


@app.callback()
def _prepare(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print the version and exit.")
    ] = False,
) -> None:
    """Equilibria and stability of deployable ladders. Try: femladder analyze built"""
    from femladder.fem.compiled import keep_compiled_code

    keep_compiled_code()


@app.command()
def analyze(
    design: Design,
    as_json: Json = False,
    show_all: Annotated[bool, Option("--all", help="Also list the unstable states with contact.")] = False,
    out: Folder = None,
) -> None:
    """Find every equilibrium, its stability and its barrier."""
    from femladder.cli.analyze import analyze

    _finish(analyze(design, as_json, show_all, out))


@app.command()
def follow(
    design: Design,
    vary: Annotated[str, Option(metavar="NAME", help="A key of the design, or a load.")],
    to: Annotated[str, Option(metavar="VALUE", help='Where to stop, with any unit: "20 1/m".')],
    start: Annotated[
        str | None, Option("--from", metavar="VALUE", help="Where to start. Default: the design's value.")
    ] = None,
    state: Annotated[str | None, Option(metavar="KIND|N", help=f"{_STATE} Default: all stable.")] = None,
    show_all: Annotated[bool, Option("--all", help="Also list events past contact or out of range.")] = False,
    limits: Annotated[
        str | None, Option(metavar="NAME=TO", help='Follow the limits in a second key: "length=300 mm".')
    ] = None,
    as_json: Json = False,
    csv: Csv = None,
    plot: Plot = None,
) -> None:
    """Vary one parameter: events, and the windows of stability."""
    from femladder.cli.follow import follow
    from femladder.cli.outputs import Outputs

    _finish(follow(design, vary, start, to, state, show_all, limits, Outputs(as_json, csv, plot)))


@app.command()
def pull(
    design: Design,
    state: State = None,
    vary: Annotated[str, Option(metavar="NAME", help="force, extension, torque or twist.")] = "force",
    to: Annotated[
        str | None, Option(metavar="VALUE", help='Where to stop: "40 N". Default: straight, or stowed.')
    ] = None,
    hold: Annotated[
        str | None, Option(metavar="NAME", help="Keep the twist, or the extension, as it is.")
    ] = None,
    as_json: Json = False,
    csv: Csv = None,
    plot: Plot = None,
) -> None:
    """Trace force against extension, or torque against twist."""
    from femladder.cli.outputs import Outputs
    from femladder.cli.pull import pull

    _finish(pull(design, state, vary, to, hold, Outputs(as_json, csv, plot)))


@app.command("map")
def map_design(
    design: Design,
    vary: Annotated[
        list[str],
        Option(metavar="NAME=FROM:TO:COUNT", help="One axis, such as warp=0:1:200. Repeat for more."),
    ],
    out: Annotated[Path, Option(metavar="FILE.nc", help="The map, as NetCDF. An interrupted one resumes.")],
    scheduler: Scheduler = None,
    as_json: Json = False,
    plot: Plot = None,
) -> None:
    """Map which kinds are stable over a grid of designs."""
    from femladder.cli.map import map_design
    from femladder.cli.outputs import Outputs

    _finish(map_design(design, vary, out, scheduler, Outputs(as_json, None, plot)))


@app.command()
def tolerance(
    design: Design,
    samples: Annotated[
        int | None, Option(metavar="N", help="How many ladders to draw. Default: 4,096, or 256 with spokes.")
    ] = None,
    seed: Seed = 0,
    wanted: Annotated[
        str | None, Option("--yield", metavar="SHARE", help="To try each tolerance against. Default: 99%.")
    ] = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
    out: Folder = None,
) -> None:
    """Find the share of ladders, made within the tolerances, that meet the goal."""
    from femladder.cli.tolerance import tolerance

    _finish(tolerance(design, samples, seed, wanted, scheduler, as_json, out))


@app.command()
def optimize(
    design: Design,
    out: Annotated[
        Path | None,
        Option(metavar="FILE.toml|DIR", help="Write the best design; in a folder, with a report."),
    ] = None,
    seed: Annotated[int, Option(min=0, metavar="N", help="The same seed gives the same search.")] = 0,
    samples: Annotated[int | None, Option(metavar="N", help="For each yield, if the goal has one.")] = None,
    as_json: Json = False,
) -> None:
    """Search the ranges and choices of goal.vary for the design that best meets the goal."""
    from femladder.cli.optimize import optimize

    _finish(optimize(design, out, seed, samples, as_json))


@app.command()
def export(
    design: Design,
    out: Annotated[
        Path, Option(metavar="FILE", help="Solids: .stl or .glb. Centrelines: .csv. CalculiX: .inp.")
    ],
    state: State = None,
    relaxed: Annotated[
        bool, Option("--relaxed", help="Write the flanges as they lie without spokes.")
    ] = False,
    samples: Annotated[
        int | None, Option(min=2, max=100_000, metavar="N", help="Points along a flange.")
    ] = None,
    spokes: Annotated[int | None, Option(min=0, metavar="N", help="Spokes in the solid.")] = None,
) -> None:
    """Write a state as a solid, or as centrelines and frames."""
    from femladder.cli.export import export

    _finish(export(design, out, state, relaxed, samples, spokes))


@app.command()
def verify(
    context: typer.Context,
    design: Annotated[
        str | None, Argument(metavar="[DESIGN]", help="With --calculix: a design with spokes.")
    ] = None,
    calculix: Annotated[
        bool, Option("--calculix", help="Check the design against a solid in CalculiX.")
    ] = False,
    state: State = None,
    ladders: Annotated[int, Option(min=1, max=1_000_000, metavar="N", help="How many to draw.")] = 300,
    seed: Seed = 0,
    quick: Annotated[bool, Option("--quick", help="Check only where descents end, in fast batches.")] = False,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Check the solver against the theory on random ladders, or a design against CalculiX."""
    if design is not None or calculix or state is not None:
        if design is None or not calculix:
            raise InputError(
                "to check a design, give both it and the flag: femladder verify DESIGN --calculix."
            )
        for option in context.command.params:
            name = str(option.name)
            if name not in _CALCULIX_OPTIONS and context.params[name] != option.default:
                raise InputError(f"{option.opts[0]} is for random ladders, not for --calculix. Drop it.")
        from femladder.cli.calculix import verify_design

        _finish(verify_design(design, state, as_json))
    from femladder.cli.verify import verify

    _finish(verify(ladders, seed, quick, scheduler, as_json))


@app.command()
def examples(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="Print this one's design file.")] = None,
) -> None:
    """List the examples, or print one to start a design from."""
    from femladder.cli import terminal
    from femladder.design.examples import example_names, example_summary, example_text

    if name is not None:
        terminal.emit(example_text(name.lower().replace("_", "-")))
        return
    rows = [{"name": known, "what it is": example_summary(known)} for known in example_names()]
    terminal.show(terminal.Table("Examples", rows))
