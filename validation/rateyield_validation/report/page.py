"""report.html: one file that needs no network."""

import jinja2

from rateyield.execution.progress import duration
from rateyield.number_text import number
from rateyield_validation.harness.results import Results
from rateyield_validation.report import markup, wording


def page(results: Results) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("rateyield_validation.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "prose": markup.prose,
        "formula": markup.formula,
        "picture": markup.picture,
        "csv_link": markup.csv_link,
        "number": number,
        "duration": duration,
        "tally": wording.tally,
        "accepted": wording.accepted,
        "detects": wording.detects,
    }
    environment.globals["VERDICTS"] = wording.VERDICTS
    ours = [part["ours"] for part in results["parts"]]
    theirs = [claim for claim in results["claims"] if not ours[claim["part"]]]
    differing = [claim for claim in theirs if claim["verdict"] in ("corrected", "not-reproduced")]
    return environment.get_template("report.html").render(
        **results,
        paper=results["about"].get("paper"),
        theirs=theirs,
        ours=[claim for claim in results["claims"] if ours[claim["part"]]],
        discrepancies=sorted(differing, key=lambda claim: claim["verdict"] == "corrected"),
        items=wording.items(results),
        failures=wording.failures(results),
        gate_text=wording.gate_text(results),
    )
