"""Kin and group selection, measured. docs/kinship.md defines each quantity.

A call to any of these functions is one independent unit of data, and depends only on its arguments.
"""

from rateyield.kinship.contest import group_contest
from rateyield.kinship.hamilton import hamilton_rule
from rateyield.kinship.price import price_partition
from rateyield.kinship.relatedness import marker_relatedness

__all__ = ["group_contest", "hamilton_rule", "marker_relatedness", "price_partition"]
