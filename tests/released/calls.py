"""Seeded calls whose numbers every release repeats."""

from rateyield import Model, fixation, simulate, stationary

GROUPS = Model(influx=4, group_max=4, migration=0.001)
MIXED = Model(influx=4, well_mixed=True, gamma=0.3)
FIGURE = Model(influx=4, group_max=5, conventions="figure")
_TRIALS = {"populations": 4, "trials": 300}
_PRECISION = {"populations": 4, "precision": 0.15}

CALLS = {
    f"{name}, {kind}": (function, model, arguments)
    for kind, model in {"groups": GROUPS, "well mixed": MIXED, "figure": FIGURE}.items()
    for name, (function, arguments) in {
        "simulate": (simulate, {"steps": 2000, "every": 500, "mutants": 5, "burn_in": 100}),
        "stationary": (stationary, {"populations": 4, "steps": 1000}),
        "direct": (fixation, {"method": "direct", **_TRIALS}),
        "direct, fast mutant": (fixation, {"method": "direct", "mutant": "fast", **_TRIALS}),
        "direct to a precision": (fixation, {"method": "direct", "budget": 0.3, **_PRECISION}),
        "splitting": (fixation, {"method": "splitting", **_TRIALS}),
        "splitting to a precision": (fixation, {"method": "splitting", **_PRECISION}),
    }.items()
}


def result(name):
    function, model, arguments = CALLS[name]
    return function(model, seed=11, workers=1, progress=False, **arguments).to_dict()
