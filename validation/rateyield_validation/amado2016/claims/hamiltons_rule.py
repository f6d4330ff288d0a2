"""Whether Hamilton's rule accounts for the two thresholds that the paper credits to it."""

import math
from dataclasses import replace

from rateyield import Model
from rateyield.number_text import number
from rateyield.plotting.panels import Axis, Curves
from rateyield_validation.amado2016.charts import points
from rateyield_validation.amado2016.claims.common import SIDE, span
from rateyield_validation.amado2016.claims.group_size import SIZE_AXIS, size_curve
from rateyield_validation.amado2016.claims.kinship import OLD, YOUNG
from rateyield_validation.amado2016.crossing import crossing, first_crossing, sign_change
from rateyield_validation.amado2016.measuring import kinship_units, mean_of, predictions
from rateyield_validation.amado2016.published import FIGURE_4B
from rateyield_validation.harness.claims import Claim, Correction, Evidence, Explanation
from rateyield_validation.harness.estimates import Estimate, ratio
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Absolute, Factor
from rateyield_validation.harness.verdicts import above, below, near

_FITNESS = "rb − c"


def _group_size(lab: Lab) -> Evidence:
    sizes, ages = (5, 10, 14, 21, 25), (100, YOUNG, OLD)
    models = {size: FIGURE_4B.replace(group_max=size) for size in sizes}
    settings = {(p, age): {"model": m, "steps": age} for p, m in models.items() for age in ages}
    units = kinship_units(lab, "hamilton_rule", 6, settings)
    rule = {key: mean_of(values, "inclusive_fitness") for key, values in units.items()}
    contests = kinship_units(lab, "group_contest", 8, {p: {"model": m} for p, m in models.items()})
    gains = {size: mean_of(values, "change") for size, values in contests.items()}

    near_threshold = range(13, 21)
    simulated = crossing(near_threshold, list(size_curve(lab, near_threshold).values()))
    theory = predictions(lab, {p: FIGURE_4B.replace(group_max=p) for p in near_threshold})
    predicted = first_crossing(near_threshold, [each["relative"] for each in theory.values()])
    series = [
        points(f"r after {age:,} steps", sizes, (rule[p, age] for p in sizes), "joined")
        for age in ages
    ]
    young = [sign_change(sizes, [rule[p, age] for p in sizes]).value for age in ages[:2]]
    marks = [(simulated.value, "relative fixation is 1")]
    return Evidence(
        comparisons=[
            *(
                (above if p < 17 else below)(f"{_FITNESS}, P_max = {p}", rule[p, OLD], 0)
                for p in sizes
            ),
            *(below(f"efficient groups' gain, P_max = {p}", gains[p], 0) for p in sizes if p > 17),
        ],
        corrected=[near("critical P_max", simulated, predicted)],
        finding=f"The efficient mutant stops being favoured at a group size of {simulated}. But "
        f"the rule's {_FITNESS} is {span((rule[p, OLD] for p in sizes), 2)} for all sizes from "
        f"{sizes[0]} to {sizes[-1]}. Our branching theory puts the limit at {predicted:.1f}.\n\n"
        "Given half of the groups, the efficient strain's share changes by "
        f"{gains[25].value:+.2f} in 20,000 steps even at P_max = 25. With a marker that is only "
        f"{ages[0]} or {ages[1]} steps old, {_FITNESS} crosses 0 at a size of {young[0]:.0f} or "
        f"{young[1]:.0f}.",
        panels=[
            Curves("Hamilton's rule", SIZE_AXIS, Axis(_FITNESS), series, 0, marks=marks),
            Curves(
                "A contest of pure groups",
                SIZE_AXIS,
                Axis("change in the efficient share"),
                [points("", sizes, gains.values(), "joined")],
                0,
                marks=marks,
            ),
        ],
    )


def _migration(lab: Lab) -> Evidence:
    rates = (1e-4, 2e-4, 3e-4, 4.5e-4, 7e-4, 1e-3, 1.5e-3, 2.5e-3)
    models = {rate: Model(migration=rate) for rate in rates}
    rule = kinship_units(lab, "hamilton_rule", 12, {m: {"model": x} for m, x in models.items()})
    contests = kinship_units(
        lab,
        "group_contest",
        12,
        {m: {"model": x, "steps": OLD, "rounds": 5} for m, x in models.items()},
    )
    curves = {
        _FITNESS: [mean_of(units, "inclusive_fitness") for units in rule.values()],
        "change in the efficient share": [mean_of(units, "change") for units in contests.values()],
    }

    def threshold(values: list[Estimate]) -> Estimate:
        log = sign_change([math.log(rate) for rate in rates], values)
        return replace(
            log, value=math.exp(log.value), low=math.exp(log.low), high=math.exp(log.high)
        )

    predicted, simulated = map(threshold, curves.values())
    series = [points(name, rates, values, "joined") for name, values in curves.items()]
    return Evidence(
        comparisons=[
            near("the rule's threshold ÷ the simulated one", ratio(predicted, simulated), 1)
        ],
        finding=f"The rule turns against the efficient strain at m = {number(predicted.value, 2)}. "
        f"In a contest from equal shares, it starts to lose at m = {number(simulated.value, 2)}.",
        panels=[
            Curves("The rule and the contest", Axis("migration m", "log"), Axis("value"), series, 0)
        ],
    )


GROUP_SIZE = Claim(
    id="kinship.hamilton-group-size",
    where="Section 4",
    says="The critical group size is where relatedness becomes too low for Hamilton's rule.",
    formula="rb > c",
    margin=SIDE,
    conditions="With r from a neutral marker once it has settled, and b and c from "
    "the gain function.",
    correction=Correction(
        says="It is where a lone mutant's chance to found a lasting line of pure groups falls to "
        "1/N. The branching theory gives that size.",
        margin=Absolute(2, because="the curve falls in steps of two cells"),
    ),
    explanation=Explanation(
        why="Without migration groups become pure, so relatedness tends to 1 at any size and "
        "efficient groups still beat fast ones. What shrinks is a lone mutant's chance to outlast "
        "the fast cells in its first group. A young marker does give a threshold, but one that "
        "moves with the age chosen.",
        consequence="Small groups do help the efficient strain to get started. The critical size "
        "is not a change in the direction of selection, and it moves with the population's size.",
    ),
    profile="review",
    evidence=_group_size,
)
MIGRATION = Claim(
    id="kinship.hamilton-migration",
    where="Ours, after section 3.4",
    says="Hamilton's rule gives the rate of migration above which the efficient strain loses.",
    formula="rb > c",
    margin=Factor(
        1.5, because="the drop in Figure 6 takes a decade of m, and the rule should land within it"
    ),
    explanation=Explanation(
        why="The rule assumes weak selection: it takes r from a neutral marker. Here selection is "
        "strong. One fast immigrant takes much of its new group's food, which probably lets it "
        "take the group over far more often than a neutral one would.",
        consequence="The rule has the right kind of threshold, but is a guide to its order of "
        "magnitude only.",
    ),
    profile="review",
    evidence=_migration,
)
