"""`rateyield export`."""

from pathlib import Path
from typing import Annotated

import typer

from rateyield.cli import printing


def export_command(
    store: Annotated[Path, typer.Argument(metavar="STORE", help="A sweep's .sqlite file.")],
    output: Annotated[Path, typer.Option(metavar="FILE", help="A .csv or .json file.")],
) -> None:
    """Write every finished point of a store, whichever release made it."""
    from rateyield.studies.export import export
    from rateyield.studies.location import as_path

    count, warnings = export(as_path("store", store), as_path("output", output))
    print(f"Points  {count:,}\nOutput  {output}")
    printing.warn(warnings)
