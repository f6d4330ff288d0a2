"""The points in a store of format 1, which kept only their pieces.

This repeats the arithmetic of rateyield 0.1.0, and must not follow the estimators as they change.
"""

import json
import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np
from scipy.special import betaincinv, gammaincinv, ndtri, stdtrit

from rateyield.execution.database import Database
from rateyield.json_values import as_json
from rateyield.model import Model, rival, split_size
from rateyield.predictions.cohort_map import founders

Json = dict[str, Any]
Piece = tuple[int, int, Json]  # its run, its row and its result

_UPPER = 0.975
_PIECES = """
    SELECT pieces.code, json_extract(provenance, '$.rateyield'),
        json_remove(task, '$.population', '$.block'),
        json_extract(task, '$.population'), ifnull(json_extract(task, '$.block'), 0), size,
        run, pieces.rowid, result
    FROM pieces JOIN runs ON run = runs.id
    WHERE json_extract(provenance, '$.format') IS NULL AND (
        json_extract(task, '$.task') = 'TimeAverage' OR json_extract(task, '$.purpose') = 'main')
    ORDER BY 1, 2, 3"""
# Splitting has no levels if all its ladder's populations died. Other methods then ran a pilot.
_SCENARIO = "SELECT json_remove(json_extract(task, '$.scenario'), '$.burn_in') FROM pieces WHERE"
_WITHOUT_LEVELS = f"""{_SCENARIO} json_array_length(result, '$.rungs') = 0
    EXCEPT {_SCENARIO} json_extract(task, '$.purpose') = 'pilot 0'"""


def first_points(store: Database) -> tuple[list[tuple[str, Json]], int]:
    """Each finished point's code and record, and the number of points that were only begun."""
    runs, groups = defaultdict(list), set()
    without_levels = [json.loads(text).items() for (text,) in store.read(_WITHOUT_LEVELS)]
    by_point = groupby(store.read(_PIECES), lambda row: row[:3])
    for group, ((code, version, text), rows) in enumerate(by_point):
        groups.add(group)
        task = json.loads(text)
        for (run, row), results in _samples({r[3:6]: (r[6], r[7], json.loads(r[8])) for r in rows}):
            record = _record(task, results, version)
            if any(scenario <= task.get("scenario", {}).items() for scenario in without_levels):
                record["method"] = "splitting"
            runs[run, record["measure"]].append((row, group, code, record))
    points = []
    for found in runs.values():
        found.sort(key=lambda point: point[0])
        # An interruption leaves the last points of a run with fewer populations than the others.
        # But a run to a precision may have chosen any number from 32 up for each point.
        first = [point[3]["populations"] for point in found[: (len(found) + 1) // 2]]
        usual = first[0] if first.count(first[0]) == len(first) > 1 else min(32, *first)
        while found[-1][3]["populations"] < usual:
            found.pop()
        points += found
    points.sort(key=lambda point: point[0])
    return [point[2:] for point in points], len(groups - {point[1] for point in points})


def _samples(
    pieces: dict[tuple[int, int, int], Piece],
) -> Iterator[tuple[tuple[int, int], list[list[Json]]]]:
    """Each whole set of pieces: where the last was saved, and the results of each population.

    Populations have equal shares of the trials, but the first may have one more. A share is dealt
    out in full blocks and a rest. Later runs may have added populations or trials.
    """
    full = max(size for _, _, size in pieces)
    begun: dict[tuple[int, int], int] = {}
    shares: dict[tuple[int, int], list[Piece]] = {}
    for (population, block, _), piece in sorted(pieces.items(), key=lambda item: -item[1][0]):
        begun[population, block] = piece[0]
    for (population, block, size), piece in pieces.items():
        blocks = [pieces.get((population, earlier, full)) for earlier in range(block)]
        goes_on = size == full and begun.get((population, block + 1), math.inf) <= piece[0]
        if all(blocks) and not goes_on:
            shares[population, block * full + size] = [*filter(None, blocks), piece]
    for (last, share), own in shares.items():
        after = (shares.get((last + 1, size)) for size in (share, share - 1))
        if any(blocks and blocks[-1][0] <= own[-1][0] for blocks in after):
            continue
        larger = next(p for p in range(last, -2, -1) if (p, share) not in shares)
        sample = [shares.get((p, share + (p <= larger)), []) for p in range(last + 1)]
        if all(sample):
            saved = max(piece[:2] for blocks in sample for piece in blocks)
            yield saved, [[piece[2] for piece in blocks] for blocks in sample]


def _record(task: Json, results: list[list[Json]], version: str) -> Json:
    asked = task.get("scenario", task)
    model, lived = Model(**asked["model"]), [blocks for blocks in results if not blocks[0]["died"]]
    measure, summary = ("stationary", _stationary) if asked is task else ("fixation", _fixation)
    numbers, notes = summary(task, lived, len(results))
    resident = asked.get("strain") or rival(asked["mutant"])
    notes[:0] = _unsettled(model, resident, asked["burn_in"], [b[0]["quarters"] for b in lived])
    return dict(
        as_json({"measure": measure, **asked["model"], "well_mixed": model.well_mixed, **numbers}),
        seed=asked["seed"],
        version=version,
        warnings=" ".join(notes),
    )


def _stationary(task: Json, lived: list[list[Json]], populations: int) -> tuple[Json, list[str]]:
    ones, died, notes = [1] * len(lived), populations - len(lived), []
    size, se = _ratio([blocks[0]["size"] for blocks in lived], ones)
    groups, groups_se = _ratio([blocks[0]["groups"] for blocks in lived], ones)
    half = float(stdtrit(len(lived) - 1, _UPPER)) * se
    if died:
        notes.append(
            f"{died:,} of {populations:,} populations died within "
            f"{task['burn_in'] + task['steps']:,} steps"
            + (", and the means leave them out." if lived else ", so there is no stationary size.")
        )
    if len(lived) == 1:
        notes.append("One population gives no standard error.")
    return dict(
        status="ok" if lived else "extinct", mean_size=size, mean_size_se=se,
        mean_size_low=size - half, mean_size_high=size + half, mean_groups=groups,
        mean_groups_se=groups_se, populations=populations, died=died,
        **{name: task[name] for name in ("strain", "burn_in", "steps")},
    ), notes  # fmt: skip


def _fixation(task: Json, lived: list[list[Json]], populations: int) -> tuple[Json, list[str]]:
    summed = (_sum([block["tally"] for block in blocks]) for blocks in lived)
    tallies = [tally for tally in summed if tally["trials"]]
    total, asked, died = _sum(tallies), task["scenario"], populations - len(tallies)
    relative, se, low, high = _relative(tallies, -1, with_unfinished=False)
    if relative == 0:
        possible, trials = total["first_passed"] + total["unfinished"], total["trials"]
        chance = betaincinv(possible + 1, trials - possible, _UPPER) if possible < trials else 1
        low, high = 0.0, float(chance) * total["size"] / trials
        for level in range(1, len(total["reached"])):
            if sum(tally["reached"][level] > 0 for tally in tallies) >= min(2, len(tallies)):
                high = min(high, _relative(tallies, level, with_unfinished=True)[3])
    elif total["unfinished"]:
        high = max(high, _relative(tallies, -1, with_unfinished=True)[3])
    flagged = total["unfinished"] > 0 and total["open_size"] > 0.01 * float(total["reached"][-1])
    chance, cells = (total[name] / (total["trials"] or math.nan) for name in ("successes", "size"))
    splits = bool(task["plan"][0])
    notes = {
        f"{died:,} of {populations:,} populations died before a mutant arrived"
        + (", and are left out." if tallies else ", so there is no estimate."): died,
        "One population cannot show how populations differ, so the error may be too small.":
            len(tallies) == 1,
        "Among so few residents, a rare mutant fixes mostly when it arrives as they are about to "
        "die out. A run may meet too few such moments, so the interval may be too narrow.":
            splits and cells < 20 and 0 < chance < 1e-3,
        f"{total['unfinished']:,} trials were unfinished after {asked['max_steps']:,} steps, so "
        "the estimate may be too low. Raise max_steps.": flagged,
        "No mutant fixed, so the result is only an upper bound.": relative == 0,
    }  # fmt: skip
    status = "unfinished" if flagged else "bound-only" if relative == 0 else "ok"
    return dict(
        status=status if tallies else "extinct", relative=relative, relative_se=se,
        relative_low=low, relative_high=high, probability=chance, n_st=cells,
        fixation_time=total["ages"] / (total["successes"] or math.nan),
        **{name: total[name] for name in ("trials", "fixed", "lost", "extinct", "unfinished")},
        populations=populations, died=died, method="splitting" if splits else "direct",
        bound_only=relative == 0, flagged=flagged,
        **{name: asked[name] for name in ("mutant", "burn_in", "max_steps")},
    ), [note for note, applies in notes.items() if applies]  # fmt: skip


def _sum(tallies: list[Json]) -> Json:
    """One by one, since the rounding of `sum` depends on the version of Python."""
    total: Json = defaultdict(int)
    for tally in tallies:
        for name, value in tally.items():
            total[name] += np.array(value) if name == "reached" else value
    return total


def _ratio(totals: list[float], weights: list[int]) -> tuple[float, float]:
    top, bottom, count = np.asarray(totals, float), np.asarray(weights, float), len(totals)
    ratio = float(top.sum() / bottom.sum()) if count else math.nan
    if count < 2:
        return ratio, math.nan
    spread = math.hypot(*(top - ratio * bottom))
    return ratio, spread * math.sqrt(count / (count - 1)) / float(bottom.sum())


def _relative(tallies: list[Json], level: int, *, with_unfinished: bool) -> tuple[float, ...]:
    """The mean of N_st × [reached the level], its standard error and its interval."""
    sums = [tally["reached"][level] + with_unfinished * tally["open_size"] for tally in tallies]
    mean, se = _ratio(sums, trials := [tally["trials"] for tally in tallies])
    if not mean > 0:
        return mean, math.nan, math.nan, math.nan
    passed = sum(tally["first_passed"] + with_unfinished * tally["unfinished"] for tally in tallies)
    counting = mean * math.sqrt(max(0.5, sum(trials) - passed) / sum(trials) / passed)
    se = counting if math.isnan(se) else max(se, counting)
    widening = stdtrit(len(tallies) - 1, _UPPER) / ndtri(_UPPER) if len(tallies) > 1 else 1.0
    count = (mean / (se * widening)) ** 2
    low, high = gammaincinv(count, 1 - _UPPER), gammaincinv(count + 1, _UPPER)
    return mean, se, float(mean * low / count), float(mean * high / count)


def _unsettled(model: Model, strain: Any, burn_in: int, quarters: list[Any]) -> Iterator[str]:
    size = split_size(model)
    slow = size is not None and size > 10 and size <= 2.5 * founders(model, strain)
    lifetimes = 30 * math.exp(0.34 * (min(size or 0, 100) - 10) * slow)
    short = f"The burn-in of {burn_in:,} steps is too short"
    biased = "so the result may be biased."
    if burn_in < (needed := math.ceil(min(10**12, lifetimes / model.death_rate))):
        amount = f"at least {needed:,}" if needed < 10**12 else "more than can be run"
        yield f"{short}: this model needs {amount} to become stationary, {biased}"
    elif len(means := np.array(quarters)) >= 8:
        for name, early in (("cells", 0), ("groups", 2)):
            change = (means[:, early + 1] - means[:, early]) / means[:, early + 1].mean()
            if abs(change.mean()) > 0.02 + 4 * change.std(ddof=1) / math.sqrt(len(change)):
                yield (
                    f"{short}: the number of {name} still changed by {change.mean():+.0%} late in "
                    f"it, {biased}"
                )
                return
