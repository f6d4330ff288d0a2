"""The gate's checks of the code that belong to no claim of the paper."""

from rateyield_validation.amado2016.code_checks import (
    accounts,
    distributions,
    exact_laws,
    recorded,
    simulators,
)

CODE_CHECKS = [
    *exact_laws.CODE_CHECKS,
    *simulators.CODE_CHECKS,
    *distributions.CODE_CHECKS,
    *accounts.CODE_CHECKS,
    *recorded.CODE_CHECKS,
]
