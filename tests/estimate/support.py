"""Small models, and estimates that keep their warnings to themselves.

Statistical tests allow `ERRORS` standard errors, each from 64 or more populations, so that correct
code fails one less than once in 10,000 random streams.
"""

import warnings

import rateyield
from rateyield import Model
from rateyield.execution.tasks import new_stop

ERRORS = 5
NEUTRAL = Model(gamma=1, delta=1, epsilon=1, influx=2, group_max=4)
MIXED_NEUTRAL = NEUTRAL.replace(well_mixed=True)
FAVOURED = Model(influx=3)


def _quietly(function, model, settings):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rateyield.ResultWarning)
        return function(model, **{"seed": 1, "workers": 1, "progress": False} | settings)


def fixation(model, **settings):
    return _quietly(rateyield.fixation, model, settings)


def stationary(model, **settings):
    return _quietly(rateyield.stationary, model, settings)


def says(result, words):
    return any(words in warning for warning in result.warnings)


def finish(job):
    """Run a job's tasks one by one. Returns its result, and each task with what it gave."""
    done, results = [], None
    while True:
        try:
            tasks = job.send(results)
        except StopIteration as end:
            return end.value, done
        results = [task.run(new_stop(), None) for task in tasks]
        done += zip(tasks, results, strict=True)
