"""The report of `femladder tolerance`."""

from femladder.analysis.tolerance.region import Region
from femladder.analysis.tolerance.results import ToleranceStudy
from femladder.view.page.frame import page
from femladder.view.plot.samples import ranked_tolerances, samples_over_region
from femladder.view.plot.style import SIZE, new_axes
from femladder.view.results import tolerances


def report_html(study: ToleranceStudy, region: Region) -> str:
    options = f"--samples {study.samples} --seed {study.seed} --yield {study.wanted_yield:g}"
    return page(
        "tolerance.html",
        study.design,
        f"femladder tolerance design.toml {options} --out results",
        study=study,
        say=tolerances,
        samples=samples_over_region(study, region, new_axes()),
        ranking=ranked_tolerances(study, new_axes((SIZE[0], 0.9 + 0.35 * len(study.allowances)))),
    )
