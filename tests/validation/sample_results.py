"""The committed results, changed into those of runs that went otherwise."""

from validation.validating import ROOT, results_in


def committed(pictures=True):
    """Drawing is nearly all of the time that rendering takes."""
    results = results_in(ROOT / "reports")
    if not pictures:
        variants = [v for claim in results["claims"] for v in claim.get("variants", {}).values()]
        studies = [study for study in results["about"].values() if study and "panels" in study]
        for item in (*results["claims"], *results["exhibits"], *variants, *studies):
            item["panels"] = []
    return results


def with_verdicts(verdicts):
    results = committed(pictures=False)
    for claim in results["claims"]:
        claim["verdict"] = verdicts.get(claim["id"], claim["verdict"])
    return results


def failed():
    """As after one fault: 5 exact laws are missed by 3%, and 40 baselines by 12%."""
    results = committed(pictures=False)
    for rule, count, factor in ((4, 40, 1.12), (1, 5, 0.97)):
        tests = [t for t in results["gate"]["tests"] if t["rule"] == rule and t["expected"]]
        for test in tests[:count]:
            test.update(passed=False, p=0.0, observed=factor * test["expected"])
    results["gate"]["passed"] = False
    return results


def stopped():
    """Every check that was made has passed."""
    results = committed(pictures=False)
    unfinished = [figure["id"] for figure in results["exhibits"]]
    for figure in results["exhibits"]:
        figure["run"] = False
    results["gate"]["passed"] = False
    finished = len(results["claims"]) + len(results["guards"])
    return results | {"incomplete": {"unfinished": unfinished, "finished": finished}}
