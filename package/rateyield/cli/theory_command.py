"""`rateyield theory`."""

from typing import Annotated

import typer

from rateyield.cli import options, printing
from rateyield.cli.printing import Row, number
from rateyield.model import Model
from rateyield.predictions.theory import Theory, theory


@options.with_model_flags
def theory_command(
    *,
    flags: options.ModelFlags,
    predict: Annotated[
        bool, typer.Option("--predict", help="Also predict fixation, from a branching process.")
    ] = False,
    json: options.Json = False,
) -> None:
    """Print the paper's predictions and the cell-level ones.

    They are for fast residents and an efficient mutant. Nothing is simulated.
    """
    result = theory(Model(**flags), predict=predict)
    if json:
        printing.print_json(result.to_dict())
    else:
        sections = [_paper_rows(result), _cell_rows(result, predict)]
        printing.print_table(result.model, *sections)
    printing.warn([result.prediction_note] if result.prediction_note else [])


def _paper_rows(result: Theory) -> list[Row]:
    invasion = number(result.invasion_rate)
    if result.invasion_rate is not None:
        invasion += " per step" + (", so it invades" if result.invasion_rate > 1e-15 else "")
    return [
        ("The paper's well-mixed map", ""),
        ("  Equilibrium size, fast", _size(result.equilibrium_size)),
        ("  Equilibrium size, efficient", _size(result.efficient_equilibrium_size)),
        ("  Eigenvalue at equilibrium", number(result.eigenvalue, 6)),
        ("  Eigenvalue at extinction", number(result.extinction_eigenvalue, 6)),
        ("  Efficient invades below Γ", number(result.invasion_gamma)),
        ("  Its limit, 1/(Δε)", number(result.limit_gamma)),
        ("  Growth of a rare mutant", invasion),
        ("  Coexistence at Δ", number(result.coexistence_delta)),
        ("  Social conflict ratio r", number(result.conflict_ratio)),
    ]


def _cell_rows(result: Theory, predict: bool) -> list[Row]:
    rows = [
        ("Cell by cell", ""),
        ("  Equilibrium size, fast", _size(result.cell_equilibrium_size)),
        ("  The same, dividing out of step", _size(result.unsynchronised_size)),
        ("  Cells persist above a", number(result.persistence_threshold)),
    ]
    if predict:
        rows.append(("  Relative fixation probability", number(result.predicted_relative, 3)))
    return rows


def _size(cells: float) -> str:
    return f"{number(cells)} cells" if cells else "0: it cannot persist"
