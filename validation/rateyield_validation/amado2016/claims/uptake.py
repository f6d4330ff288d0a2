"""How the fast strain's uptake matters (Figure 5)."""

from rateyield import Model
from rateyield.plotting.panels import Axis, Curves
from rateyield_validation.amado2016.charts import RELATIVE, by_name, points
from rateyield_validation.amado2016.claims.common import FROM_A_MAP, SIDE, TEXT, brief, listed, span
from rateyield_validation.amado2016.measuring import relatives
from rateyield_validation.harness.claims import Claim, Evidence, Explanation
from rateyield_validation.harness.estimates import Estimate, ratio
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.verdicts import below, near

FIGURE_5 = Model(delta=0.2)


def _measure(lab: Lab, settings: list[tuple[float, float]]) -> dict[tuple[float, float], Estimate]:
    models = {(g, e): FIGURE_5.replace(gamma=g, epsilon=e) for g, e in settings}
    return relatives(lab, models, 0.04, budget=3)


def _saturates(lab: Lab) -> Evidence:
    gammas, epsilons = (1.5, 2.5, 4), (1, 3, 5, 10, 20)
    found = _measure(lab, [(gamma, epsilon) for gamma in gammas for epsilon in epsilons])
    late = {(g, e): ratio(found[g, e], found[g, 5]) for g in gammas for e in (10, 20)}
    early = [ratio(found[gamma, 5], found[gamma, 1]) for gamma in gammas]
    series = [
        points(f"Γ = {g}", epsilons, (found[g, e] for e in epsilons), "joined") for g in gammas
    ]
    return Evidence(
        comparisons=[near(f"ε = {e} ÷ ε = 5, Γ = {g}", value, 1) for (g, e), value in late.items()],
        finding=f"Raising ε from 1 to 5 multiplies relative fixation by {span(early, 2)}. Raising "
        f"it from 5 to 20 multiplies it by {listed(f'{late[g, 20].value:.2f}' for g in gammas)} at "
        f"Γ = {listed(gammas)}.",
        panels=[
            Curves("Against uptake", Axis("ε"), Axis(RELATIVE, "log"), series, marks=[(5, "paper")])
        ],
    )


def _gamma_dominates(lab: Lab) -> Evidence:
    starts = [(2, 5), (3, 7)]
    found = _measure(lab, [s for g, e in starts for s in ((g, e), (3 * g, e), (g, 3 * e))])
    by_gamma = [ratio(found[3 * g, e], found[g, e]) for g, e in starts]
    by_epsilon = [ratio(found[g, 3 * e], found[g, e]) for g, e in starts]
    names = [f"from Γ = {gamma}, ε = {epsilon}" for gamma, epsilon in starts]
    return Evidence(
        comparisons=[
            below(f"Γ tripled ÷ ε tripled, {name}", ratio(found[3 * g, e], found[g, 3 * e]), 1)
            for name, (g, e) in zip(names, starts, strict=True)
        ],
        finding=f"Tripling ε multiplies relative fixation by {span(by_epsilon, 2)}. Tripling Γ "
        f"multiplies it by at most {span([max(e.high for e in by_gamma)], 1)}.",
        panels=[
            by_name(
                "The effect of tripling",
                Axis("factor", "log"),
                names,
                {"Γ": by_gamma, "ε": by_epsilon},
                1,
            )
        ],
    )


def _dark_corner(lab: Lab) -> Evidence:
    found = {f"Γ = {g}, ε = {e}": v for (g, e), v in _measure(lab, [(6, 10), (8, 20)]).items()}
    return Evidence(
        comparisons=[below(name, e, 1) for name, e in found.items()],
        finding=f"Relative fixation is {listed(f'{brief(e)} ({n})' for n, e in found.items())}.",
        panels=[
            by_name("High Γ and ε", Axis(RELATIVE, "log"), list(found), {"": found.values()}, 1)
        ],
    )


SATURATES = Claim(
    id="uptake.saturates",
    where="Figure 5",
    says="Past ε = 5, more uptake by the fast strain changes little.",
    margin=FROM_A_MAP,
    conditions=TEXT,
    profile="review",
    explanation=Explanation(
        why="The curve levels off some way past the start of the dilemma, which is at ε = 1/(ΓΔ). "
        "At small Γ that start is itself near ε = 5, so the levelling comes later. The text does "
        "not say which Γ the remark is about.",
        consequence="Uptake does saturate, and at the larger Γ it does so where the paper says. "
        "The point that Γ matters more is not affected.",
    ),
    evidence=_saturates,
)
GAMMA_DOMINATES = Claim(
    id="uptake.gamma-dominates",
    where="Figure 5",
    says="Γ matters more than ε.",
    margin=SIDE,
    conditions="For ε of 5 and more, where the paper discusses it, under the text conventions.",
    profile="review",
    evidence=_gamma_dominates,
)
DARK_CORNER = Claim(
    id="uptake.dark-corner",
    where="Figure 5",
    says="Where both Γ and ε are high, the efficient strain is clearly selected against.",
    margin=SIDE,
    conditions=TEXT,
    profile="review",
    evidence=_dark_corner,
)
