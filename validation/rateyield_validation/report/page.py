"""report.html: one file that needs no network."""

import jinja2

from rateyield.number_text import number
from rateyield_validation.amado2016.opening import opening
from rateyield_validation.harness.results import Results
from rateyield_validation.report import causes, findings, markup, wording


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
        "counted": wording.counted,
        "tally": wording.tally,
        "tally_text": wording.tally_text,
        "outcome": wording.outcome,
        "accepted": wording.accepted,
        "detects": wording.detects,
        "cost": wording.cost,
        "change": causes.change,
        "most_telling": findings.most_telling,
    }
    environment.globals["VERDICTS"] = wording.VERDICTS
    claims = [findings.finding(claim) for claim in results["claims"]]
    paper = results["about"].get("paper")
    return environment.get_template("report.html").render(
        results,
        paper=paper,
        opening=opening(results) if paper else None,
        claims=claims,
        by_id={claim["id"]: claim for claim in claims},
        groups=findings.groups(results, claims),
        sections=findings.sections(results),
        items=wording.items(results),
        causes=causes.causes(results),
        incomplete=results.get("incomplete"),
        gate_text=wording.gate_text(results),
        command=wording.command(results),
    )
