"""The model's parameters and conventions. docs/model.md describes what they do."""

from dataclasses import dataclass, fields
from typing import Any, Literal

from rateyield import inputs
from rateyield.inputs import InputError

Strain = Literal["efficient", "fast"]
STRAINS: tuple[Strain, Strain] = ("efficient", "fast")

CONVENTIONS = {
    "text": {"split_at": "reach", "mutant_energy": "inherit", "mutant_place": "cell"},
    "figure": {"split_at": "exceed", "mutant_energy": "zero", "mutant_place": "group"},
}
LARGEST_GROUP = 1_000_000


def rival(strain: Strain) -> Strain:
    return "fast" if strain == "efficient" else "efficient"


@dataclass(frozen=True, init=False)
class Model:
    """One setting of the model of Amado et al. (2016). The defaults are the paper's.

    Attributes:
        influx: S, the resource per step for the whole population.
        death_rate: ν, the chance that a cell dies in a step.
        energy_max: E_max; a cell divides above this energy.
        group_max: P_max, the size at which a group splits; None when well mixed.
        migration: m, the chance that a cell moves in a step.
        epsilon: ε, the fast strain's uptake relative to the efficient strain's.
        atp_max: A_C^ATP, the efficient strain's largest energy gain in a step.
        atp_slope: α_C^ATP, how quickly that gain saturates.
        gamma: Γ, the fast strain's atp_max relative to the efficient strain's.
        delta: Δ, the same ratio for atp_slope.
        split_at: whether a group splits when it does "reach" or "exceed" group_max.
        mutant_energy: "inherit" that of the replaced cell, or start at "zero".
        mutant_place: a uniform "cell", or a uniform "group" and then a cell in it.

    `well_mixed=True` is `group_max=None`. `conventions` ("text" or "figure") sets those of the
    last three attributes that are not given.
    """

    influx: float
    death_rate: float
    energy_max: float
    group_max: int | None
    migration: float
    epsilon: float
    atp_max: float
    atp_slope: float
    gamma: float
    delta: float
    split_at: str
    mutant_energy: str
    mutant_place: str

    def __init__(
        self,
        *,
        influx: float = 25,
        death_rate: float = 0.01,
        energy_max: float = 10,
        group_max: int | None = 10,
        migration: float = 0,
        epsilon: float = 10,
        atp_max: float = 2,
        atp_slope: float = 0.5,
        gamma: float = 1.5,
        delta: float = 0.5,
        well_mixed: bool = False,
        conventions: str = "text",
        split_at: str | None = None,
        mutant_energy: str | None = None,
        mutant_place: str | None = None,
    ) -> None:
        if well_mixed not in (True, False):
            raise InputError(f"well_mixed is {well_mixed!r}, but it must be True or False.")
        group_max = _group_max(group_max)
        values: dict[str, object] = {
            "influx": inputs.positive("influx", influx),
            "death_rate": _death_rate(death_rate),
            "energy_max": inputs.positive("energy_max", energy_max),
            "group_max": None if well_mixed else group_max,
            "migration": inputs.probability("migration", migration),
            "epsilon": inputs.positive("epsilon", epsilon),
            "atp_max": inputs.positive("atp_max", atp_max),
            "atp_slope": inputs.positive("atp_slope", atp_slope),
            "gamma": inputs.positive("gamma", gamma),
            "delta": inputs.positive("delta", delta),
        }
        preset = CONVENTIONS[inputs.choice("conventions", conventions, CONVENTIONS)]
        given = {"split_at": split_at, "mutant_energy": mutant_energy, "mutant_place": mutant_place}
        for name, value in given.items():
            options = [convention[name] for convention in CONVENTIONS.values()]
            values[name] = preset[name] if value is None else inputs.choice(name, value, options)
        for name, checked in values.items():
            object.__setattr__(self, name, checked)

    @property
    def well_mixed(self) -> bool:
        return self.group_max is None

    @property
    def conventions(self) -> str:
        """The named set that the three conventions form: "text", "figure", or else "custom"."""
        for name, preset in CONVENTIONS.items():
            if all(getattr(self, option) == value for option, value in preset.items()):
                return name
        return "custom"

    def replace(self, **changes: Any) -> "Model":
        """A copy with some of the constructor's arguments changed."""
        kept = self.to_dict()
        if "conventions" in changes:
            kept.update(dict.fromkeys(CONVENTIONS["text"]))
        return Model(**(kept | changes))

    def to_dict(self) -> dict[str, Any]:
        """The attributes, from which `Model(**values)` makes the same model."""
        return {field.name: getattr(self, field.name) for field in fields(self)}


def checked_model(model: object) -> Model:
    if not isinstance(model, Model):
        raise InputError(f"model is {model!r}, but it must be a Model, such as Model(gamma=1.5).")
    return model


def split_size(model: Model) -> int | None:
    """The smallest size at which a group splits."""
    if model.group_max is None:
        return None
    return model.group_max + 1 if model.split_at == "exceed" else model.group_max


def metabolism(model: Model, strain: Strain) -> tuple[float, float]:
    """A strain's largest gain in a step (A^ATP), and how quickly it saturates (α^ATP)."""
    if strain == "efficient":
        return model.atp_max, model.atp_slope
    return model.atp_max * model.gamma, model.atp_slope * model.delta


def _death_rate(value: object) -> float:
    if inputs.probability("death_rate", value) == 0:
        raise InputError(
            "death_rate is 0, but it must be above 0: a population whose cells never die "
            "would grow without end."
        )
    return inputs.positive("death_rate", value)


def _group_max(value: object) -> int | None:
    if value is None:
        return None
    if inputs.number("group_max", value) == 1:
        raise InputError(
            "group_max is 1, but it must be at least 2: a group of one cell cannot split. "
            "For no groups, make the model well mixed."
        )
    return inputs.whole("group_max", value, 2, LARGEST_GROUP)
