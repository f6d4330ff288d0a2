"""What results.json says about a verdict: its plain answer, its extent, and what it rests on."""

from collections.abc import Mapping
from typing import Any

from rateyield.plotting.panels import to_json
from rateyield_validation.harness import places
from rateyield_validation.harness.claims import Claim, Evidence
from rateyield_validation.harness.verdicts import judged

Record = dict[str, Any]

REPLIES = {
    "reproduced": "Yes",
    "partly-reproduced": "In part",
    "corrected": "Not as printed",
    "not-reproduced": "No",
    "inconclusive": "Not settled",
    "untestable": "It cannot be tested",
    "error": "No verdict",
}
_TOOTHLESS = "The test also failed to reject a case where the claim is false, so it shows nothing."
_SMALL = (
    "This comes from the gate's small sample, which is there to test the code. For a verdict to "
    "quote, run the review profile."
)


def answered(claim: Claim, evidence: Evidence, result: Record) -> Record:
    """`result` has the verdict that the claim's comparisons alone would give."""
    verdict, panels, note, false_case = result["verdict"], result["panels"], "", None
    if (case := evidence.false_case) is not None:
        rows = [judged(comparison, claim.margin) for comparison in case.comparisons]
        failed = any(row["outcome"] == "fails" for row in rows)
        false_case = {"says": case.says, "failed": failed, "comparisons": rows}
        if verdict == "reproduced" and not failed:
            verdict, note = "inconclusive", _TOOTHLESS
    if verdict == "partly-reproduced":
        panels = [to_json(places.picture(result["comparisons"])), *panels]
    counts, clause = places.counts(result["comparisons"]), evidence.answer.removesuffix(".")
    if counts and verdict == "partly-reproduced":
        clause += f" (the claim fails at {counts['fails']} of {sum(counts.values())} settings)"
    elif counts and counts["open"] and verdict == "inconclusive":
        clause += f" (too close to call at {counts['open']} of {sum(counts.values())} settings)"
    answer = evidence.answer and f"{REPLIES[verdict]}: {clause}."
    return result | {
        "verdict": verdict,
        "answer": answer,
        "finding": _paragraphs(answer, result["finding"], note),
        "panels": panels,
        "places": counts,
        "false_case": false_case,
        "small_sample": False,
        "variants": {},
        "differs": [],
    }


def from_small_sample(result: Record) -> Record:
    return result | {"small_sample": True, "finding": _paragraphs(result["finding"], _SMALL)}


def with_variants(result: Record, others: Mapping[str, Record]) -> Record:
    own = ("small_sample", "variants", "differs")
    return result | {
        "variants": {
            name: {key: value for key, value in other.items() if key not in own}
            for name, other in others.items()
        },
        "differs": [
            name for name, other in others.items() if other["verdict"] != result["verdict"]
        ],
    }


def _paragraphs(*texts: str) -> str:
    return "\n\n".join(filter(None, texts))
