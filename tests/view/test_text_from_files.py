"""Whatever a file says is shown as text: never as markup, a formula or a terminal's escape."""

import dataclasses
import io
from html.parser import HTMLParser

import numpy as np
import pytest
from matplotlib.figure import Figure

import femladder as fl
from femladder.analysis.states import Analysis
from femladder.design.examples import example_text
from femladder.design.reader import parse_design
from femladder.view.page.analysis import report_html

TEXT = "</caption><b id=mine>$\\nosuch$ &amp; \x1b[2J\u202e"
LADDER = fl.Ladder(3, 0.05, 0.01)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, text):
        self.text += text


def reloaded(result, folder):
    fl.save(result, folder / "saved.femladder")
    return fl.load(folder / "saved.femladder")


def test_the_reason_of_a_saved_census(tmp_path):
    census = reloaded(dataclasses.replace(fl.equilibria(LADDER), complete=False, reason=TEXT), tmp_path)
    page = Page(census._repr_html_())
    assert page.tags == {"table", "caption", "tr", "th", "td"}
    assert "</caption><b id=mine>$\\nosuch$ &amp;" in page.text
    assert (page.text + repr(census)).isprintable()
    assert census.reason == TEXT


def test_the_parameter_of_a_saved_branch(tmp_path):
    helix = fl.minimize(LADDER, "left_helix")
    branch = reloaded(fl.Branch(TEXT, np.array([0.0, 1.0]), (helix, helix), (), "reached"), tmp_path)
    ax = fl.plot.bifurcation(branch, Figure().add_subplot())
    ax.figure.savefig(io.BytesIO(), format="png")  # as a formula it would not parse
    assert (ax.get_xlabel() + repr(branch)).isprintable()


@pytest.mark.long
def test_a_design_file_in_the_report():
    design = parse_design(f"# </pre><b id=mine> \u202e\n{example_text('bristol')}", name=TEXT)
    page = Page(report_html(Analysis.of(dataclasses.replace(design, warnings=(TEXT,)))))
    shown = page.text.partition("plotly.js")[0]
    assert "b" not in page.tags and shown.count("<b id=mine>") == 4
    assert not {"\x1b", "\u202e"} & set(shown)


def test_a_state_is_a_table_of_one_row_and_a_batch_is_none():
    helix = fl.minimize(LADDER, "left_helix")
    assert "left helixstable0" in Page(helix._repr_html_()).text
    assert dataclasses.replace(helix, energy=np.zeros(2))._repr_html_() is None
