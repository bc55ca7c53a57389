"""Run the code, the design files and the commands in the documentation, each page in an empty folder."""

import re
import shlex
import sys
from pathlib import Path

import pytest

import femladder as fl
from femladder.cli.main import run
from femladder.design.reader import parse_design

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def run_command(line, monkeypatch):
    monkeypatch.setattr(sys, "argv", shlex.split(line.split(" > ")[0], comments=True))
    try:
        run()
    except SystemExit as stop:
        assert not stop.code, line


def marked(page):
    is_long = page.name.startswith(("how-to-", "commands", "optimize", "preprint"))
    return pytest.param(page, id=page.name, marks=[pytest.mark.long] * is_long)


@pytest.mark.parametrize("page", [marked(page) for page in PAGES if blocks(page)])
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in blocks(page):
        if language == "python":
            exec(compile(text, str(page), "exec"), names)
        elif language == "toml":
            parse_design(text)
            if named := re.match(r"# (\S+\.toml)\n", text):
                Path(named[1]).write_text(text, encoding="utf-8")
        else:
            for line in re.findall(r"^(?:\$ )?(femladder .*)", text, re.MULTILINE):
                run_command(line, monkeypatch)


@pytest.mark.long
def test_the_readme_shows_what_its_data_sheet_gives(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shown = dict(blocks(PAGES[0]))
    Path("strip.toml").write_text(shown["toml"], encoding="utf-8")
    run_command("femladder optimize strip.toml --out best.toml", monkeypatch)
    assert capsys.readouterr().out.endswith(shown["text"])


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), anchor


def test_every_public_name_is_in_the_reference():
    reference = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    assert [name for name in fl.__all__ if f"`{name}" not in reference or not getattr(fl, name)] == []
