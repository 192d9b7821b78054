"""A species' connectivity as Marxan Connect lays it out: a labelled matrix with row = from, or a list."""

from typing import Any

import numpy as np
import scipy

from engine.base.arrays import Frozen
from engine.base.errors import InputError
from engine.base.map_parameters import MOST_LINKS
from engine.base.progress import checkpoint
from engine.models.seascape.geometry.geography import sites_of
from engine.models.seascape.inputs.seascape import Seascape
from engine.models.seascape.solving.larvae import ByDistance, FromMatrices
from engine.models.seascape.solving.stocks import solved
from engine.species.inputs import Species
from engine.tables.write import as_text

MOST_IN_A_SQUARE = 1000  # sites, unless most pairs are linked
_FULL = 1 / 3  # of the pairs: with more links, a list would be longer than the square


def matrix_csv(species: Species, seascape: Seascape, index: int = 0) -> bytes:
    """Of the stock at this place: the mean of its years, or what its kernel gives. Raises InputError."""
    ids = [as_text([[str(one)]], ",", ".").removesuffix("\r\n") for one in sites_of(seascape).ids]
    matrix = _between_all_sites(species, seascape, index)
    lines = []
    square = len(ids) <= MOST_IN_A_SQUARE or matrix.nnz > _FULL * len(ids) ** 2
    lines.append(",".join(["", *ids] if square else ["id1", "id2", "value"]).encode())
    for row, origin in enumerate(ids):
        checkpoint()
        span = slice(*matrix.indptr[row : row + 2])
        links = zip(matrix.indices[span].tolist(), matrix.data[span].tolist(), strict=True)
        if square:
            cells = ["0"] * len(ids)
            for column, share in links:
                cells[column] = repr(share)
            lines.append(",".join([origin, *cells]).encode())
        elif span.stop > span.start:
            lines.append("\r\n".join(f"{origin},{ids[column]},{share!r}" for column, share in links).encode())
    return b"\r\n".join([*lines, b""])


def _between_all_sites(species: Species, seascape: Seascape, index: int) -> Any:
    count = len(sites_of(seascape))
    if years := seascape.larval_sources[index].matrices:
        return FromMatrices(Frozen(np.ones(count)), years).connectivity()
    stock = solved(species, seascape).stocks[index]
    assert isinstance(stock.larvae, ByDistance)
    matrix = stock.larvae.connectivity(exact=True)
    if (np.count_nonzero(matrix) if isinstance(matrix, np.ndarray) else matrix.nnz) > MOST_LINKS:
        raise InputError(f"This matrix has over {MOST_LINKS // 10**6} million links. Use larger cells first.")
    links = scipy.sparse.coo_array(matrix)
    return scipy.sparse.csr_array(
        (links.data, (stock.living[links.row], stock.living[links.col])), shape=(count, count)
    )
