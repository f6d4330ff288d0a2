"""The task that tries a guide out: it corrects the guide's selection, and measures its errors."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from rateyield.estimate.guided.detail import Detail, is_doubted, table_seconds
from rateyield.estimate.guided.findings import NEUTRAL_ERROR
from rateyield.estimate.guided.visits import Schedule, visit
from rateyield.estimate.settling import takeover_steps
from rateyield.execution.tasks import Json, Piece, Stop, Task
from rateyield.model import rival

if TYPE_CHECKING:  # these are slow to import, so they wait until a task runs
    from rateyield.engine.guide import Guide
    from rateyield.engine.simulation import Simulation

HIGHEST_BARRIER = 14.0  # e-folds, beyond which the guide's own errors swamp an estimate
_SURE, _FAR = 0.01, 4  # the share of paths that goes on to fixation; the paths that must get far
_POPULATIONS, _FEWEST_POPULATIONS, _MOST_POPULATIONS = 12, 6, 400
COARSE = 0.1  # a precision from which on runs and pilots may be smaller
_SECONDS = 0.15  # that it may always spend
_MARGIN = 6  # how far beneath the floor a bound is aimed
_ROUNDS, _CLOSE = 4, 0.4  # it goes round again if it changed the chance by more e-folds
_ROUGH, _LEAST_AGE, _SEEN = 0.03, 60, 1 / 16  # a precision, lifetimes, and a part of a takeover
_TRUSTED_HANDICAP = 3.0  # −2Ns
_NOISE = 0.3  # of the drift that `paths._learn` sums, as a variance for each unit of spread


@dataclass(frozen=True)
class Pilot(Task):
    """Its result has the guide's `barrier`, and `visits` unless that is above `highest`.

    Where the guide puts relative fixation far below `floor`, it has the `top` level for a bound
    instead, and whether `coarse` tables were used.
    """

    schedule: Schedule
    precision: float
    floor: float
    budget: float
    highest: float

    @property
    def seconds(self) -> float:
        return table_seconds(self.schedule.scenario.model, self.schedule.detail) + _SECONDS

    def spent(self, result: Json) -> float:
        return self.seconds + float(result.get("seconds", 0.0))

    def run(self, stop: Stop, earlier: Piece | None) -> Json:
        from rateyield.engine.simulation import with_room
        from rateyield.estimate.guided import guides

        scenario, schedule = self.schedule.scenario, self.schedule
        barrier = guides.barrier(scenario.model, scenario.mutant, schedule.detail)
        found: Json = {"barrier": barrier if barrier < math.inf else None}
        coarse = self.floor > 0 and barrier > math.log(_MARGIN * scenario.cells / self.floor)
        if self.floor > 0 and barrier < (self.highest if coarse else math.inf):
            guide = (replace(schedule, detail=Detail()) if coarse else schedule).guidance().guide
            if (top := self._top(guide)) is not None:
                return found | {"top": top, "coarse": coarse}
        if min(barrier, 1e9) > self.highest:
            return found
        return found | with_room(
            self._rounds, scenario.model, cells=scenario.cells, mutant=scenario.mutant, stop=stop
        )

    def _top(self, guide: "Guide") -> int | None:
        """The chance to pass a level halves with each."""
        scenario = self.schedule.scenario
        needed = math.log2(_MARGIN * scenario.cells / scenario.mutants / self.floor)
        top = min(math.ceil(needed), math.floor(math.log2(0.7 / guide.typical)))
        return top if max(2, needed - 1) <= top < 56 else None

    def _rounds(self, simulation: "Simulation") -> Json:
        from rateyield.estimate.guided.strains import doubt

        schedule, spent = self.schedule, 0.0
        known, found = np.zeros((2, 2)), np.zeros(2)
        guide, model = schedule.guidance().guide, schedule.scenario.model
        error = doubt(model, schedule.scenario.cells if model.well_mixed else guide.fewest)
        error += 0.15 * float(np.abs(guide.lines.curve[:, 3]).max(initial=0))
        first, unseen = guide.typical, self._unseen(guide)
        if unseen:
            cut = replace(schedule.scenario, max_steps=unseen["from"])
            schedule = replace(schedule, scenario=cut)
        prior = np.linalg.inv([[1, 0.7], [0.7, 1]]) / error**2
        for number in range(_ROUNDS):
            visits = self._round(schedule, simulation, number, cut_short=bool(unseen))
            spent += sum(each["seconds"] + schedule.seconds for each in visits)
            if not visits or not len(guide.lines.residents):
                break
            # Least squares for the 2Ns that is lacking at the two ends, drawn towards none.
            y, q = (np.sum([each[key] for each in visits], axis=0) for key in ("drifts", "spreads"))
            ends = np.array([[1, -1], [0, 1]])
            spread = ends @ np.array([q[:2], q[1:]]) @ ends.T
            known, found = known + spread, found + ends @ y + spread @ schedule.tilt
            tilt = np.linalg.solve(known + _NOISE * prior, found)
            schedule, before = replace(schedule, tilt=tuple(tilt.tolist())), guide.typical
            guide = schedule.guidance().guide
            if self.floor > 0 and (top := self._top(guide)) is not None:
                return {"top": top, "coarse": False, "tilt": schedule.tilt, "seconds": spent}
            if math.log(first / guide.typical) > self.highest:
                return {"seconds": spent}
            if abs(math.log(guide.typical / before)) < _CLOSE or spent > self.budget / 30:
                break
        return {"visits": visits, "seconds": spent, "tilt": schedule.tilt, "unseen": unseen}

    def _unseen(self, guide: "Guide") -> Json:
        """The steps `from` and `to` which paths are not followed, and the guide's likely `error`
        there. Near neutrality that part of an invasion takes most of the time, and in groups the
        theory has it nearly right.
        """
        scenario, model = self.schedule.scenario, self.schedule.scenario.model
        if not len(guide.lines.residents) or model.well_mixed or is_doubted(model):
            return {}
        advantage = float(guide.lines.curve[:, 3].mean())
        whole = min(scenario.max_steps, takeover_steps(model, rival(scenario.mutant), advantage))
        seen = max(_LEAST_AGE / model.death_rate, _SEEN * whole)
        if self.precision < _ROUGH or advantage < -_TRUSTED_HANDICAP or whole < 4 * seen:
            return {}
        error = NEUTRAL_ERROR + 0.015 * min(abs(advantage), _TRUSTED_HANDICAP)
        return {"from": math.ceil(seen), "to": whole, "error": error}

    def _round(
        self, schedule: Schedule, simulation: "Simulation", number: int, *, cut_short: bool
    ) -> list[Json]:
        """Populations, until they show the guide's errors up to fixation or time is up."""
        guidance, purpose = schedule.guidance(), f"guided pilot {number}"
        longest = max(self.budget / 40, min(self.budget / 6, 2 * _SECONDS))
        drifts = len(guidance.guide.lines.residents) > 0
        doubted = drifts and is_doubted(schedule.scenario.model)
        whole = drifts and not cut_short
        sure = _SURE * (6 if doubted else 1)
        schedule = replace(schedule, sure=sure, allowance=longest, is_pilot=True)
        visits: list[Json] = []
        seconds = far = 0.0
        for population in range(_MOST_POPULATIONS):
            found = visit(schedule, guidance, simulation, purpose, population, 10 if drifts else 30)
            if found is None:
                if population + 1 >= _POPULATIONS and not visits:
                    break
                continue
            visits.append(found)
            seconds += found["seconds"] + schedule.seconds
            far += found["outcomes"][0] if doubted else found["far"]
            if len(visits) < (_POPULATIONS if seconds < _SECONDS else _FEWEST_POPULATIONS):
                if seconds > 2 * longest:
                    break
                continue
            values = np.array([each["relative"] + each["control"] for each in visits])
            noise = values.var(ddof=1) / len(values) / max(1e-300, values.mean() ** 2)
            clear = noise < max(0.01, 10 * self.precision**2)
            if (
                clear and (far >= _FAR / (1 + (self.precision > COARSE)) or not whole)
            ) or seconds > longest:
                break
        return visits
