"""The gate's checks of the code that belong to no claim of the paper."""

from rateyield_validation.guards import accounts, laws, recorded, simulators

GUARDS = [*laws.GUARDS, *simulators.GUARDS, *accounts.GUARDS, *recorded.GUARDS]
