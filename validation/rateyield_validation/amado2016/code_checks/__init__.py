"""The gate's checks of the code that belong to no claim of the paper."""

from rateyield_validation.amado2016.code_checks import accounts, exact_laws, recorded, simulators

GUARDS = [*exact_laws.GUARDS, *simulators.GUARDS, *accounts.GUARDS, *recorded.GUARDS]
