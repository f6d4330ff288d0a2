"""How far the open choices that the engine does not offer move the headline numbers."""

from rateyield import Model
from rateyield_validation.amado2016.figures.candidates import WORDS, text_with
from rateyield_validation.amado2016.model_variants.replicate import invasions
from rateyield_validation.amado2016.published import FIGURE_4B
from rateyield_validation.harness.estimates import Estimate, mean, ratio
from rateyield_validation.harness.lab import Lab

# The models of the headline fixation probabilities, with the trials for each population.
_HEADLINES = (
    (Model(), 6000),
    (FIGURE_4B.replace(group_max=5), 3000),
    (FIGURE_4B.replace(group_max=17), 18000),
    (Model(migration=1e-4), 3000),
)
_OF_MIGRATION = ("never_own_group", "migration_per_generation")
_CHOICES = ("death_before_division", "coin_toss", *_OF_MIGRATION)


def other_choices(lab: Lab) -> dict[str, list[Estimate | None]]:
    """How far each open choice that is no option of Model moves the headline numbers.

    Each list holds ratios to the same simulator's plain `text` variant: the stationary size at the
    defaults, then relative fixation at the defaults, in Figure 4b at P_max = 5 and 17, and at the
    defaults with m = 10⁻⁴. None stands where the choice cannot matter.
    """
    settings = {
        (candidate, model): candidate.setting(model, trials)
        for candidate in (text_with(), *map(text_with, _CHOICES))
        for model, trials in _HEADLINES
        if model.migration or set(candidate.changes).isdisjoint(_OF_MIGRATION)
    }
    batches = lab.batches(invasions, max(2, lab.size(24)), list(settings.values()), 0.13)
    runs = dict(zip(settings, batches, strict=True))

    def moved(choice: str, model: Model, quantity: str) -> Estimate | None:
        if (text_with(choice), model) not in runs:
            return None
        changed, plain = (
            mean([run[quantity] for run in runs[candidate, model]], "populations")
            for candidate in (text_with(choice), text_with())
        )
        return ratio(changed, plain)

    columns = [(Model(), "size"), *((model, "relative") for model, _ in _HEADLINES)]
    return {WORDS[choice]: [moved(choice, *column) for column in columns] for choice in _CHOICES}
