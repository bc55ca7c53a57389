import io
import shutil

import numpy as np
import pytest
from matplotlib.image import imread

from femladder.analysis.states import Analysis
from femladder.design.examples import example_text
from femladder.design.reader import parse_design
from femladder.view.page.analysis import report_html

pytestmark = pytest.mark.browser

NAME = "</title></script><script>console.error('ran')</script><img src=x>"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    design = parse_design(f'name = "{NAME}"\n{example_text("tristable")}')
    path.write_text(report_html(Analysis.of(design)), encoding="utf-8")
    return path.as_uri()


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "this test needs chromium on the PATH"
    flags = ["--enable-unsafe-swiftshader", "--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=flags)


def picture(element):
    return imread(io.BytesIO(element.screenshot()))[..., :3]


@pytest.mark.parametrize("width", [1280, 360])
def test_the_report_draws_offline_without_an_error(browser, report, width):
    page, errors, requests = browser.new_page(viewport={"width": width, "height": 800}), [], []
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report)
    page.wait_for_function("document.querySelectorAll('.model canvas').length === 4")

    assert page.inner_text("h1") == "3 stable states: left helix, perversion, right helix"
    assert page.inner_text(".name") == NAME
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 3
    for model in page.locator(".model").all():
        red, _, blue = np.moveaxis(before := picture(model), -1, 0)
        assert (blue > red + 0.2).mean() > 0.003 and (red > blue + 0.2).mean() > 0.003  # both flanges

    box = model.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 60, y + 20, steps=5)
    page.mouse.up()
    assert (abs(picture(model) - before).max(axis=-1) > 0.2).mean() > 0.005  # it has turned

    assert errors == []
    assert requests == [report]
    page.close()


def test_a_built_ladder_stands_on_its_support_and_vibrates(browser, tmp_path):
    loading = '[loading]\nsupport = "cantilever"\ntip_force = ["0 N", "-3 N", "0 N"]'
    design = parse_design(f"{example_text('built').replace('18.07', '0')}\n{loading}")
    (tmp_path / "report.html").write_text(report_html(Analysis.of(design)), encoding="utf-8")
    page, errors = browser.new_page(reduced_motion="reduce"), []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto((tmp_path / "report.html").as_uri())
    page.wait_for_function("document.querySelectorAll('.model canvas').length === 2")
    # Flanges and spokes, the support, the force, and the three again unloaded.
    opacities = page.evaluate("document.querySelector('.model').data.map(mesh => mesh.opacity < 1)")
    assert opacities == [False, False, False, True, False, True, True, True]

    tip = "document.querySelector('.model').data[0].z.at(-1)"
    at_rest, button = page.evaluate(tip), page.locator(".modes button").first
    button.click()
    page.wait_for_function(f"() => Math.abs({tip} - {at_rest}) > 0.01")
    button.click()
    assert page.evaluate(tip) == at_rest and errors == []
    page.close()
