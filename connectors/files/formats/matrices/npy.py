"""One NumPy array: pairs of ids, a square matrix, or a row for each point."""

import io
from tokenize import TokenError
from typing import Any

import numpy as np
import pyarrow as pa
from scipy import sparse

from graphline.algorithm.errors import InputError

from ...node_selection import NodeSelection
from ...plan import Part
from ...selection import Selection
from ...text.opened import Opened
from .dense import dense_part


def claims(opened: Opened) -> bool:
    return opened.magic.startswith(b"\x93NUMPY")


def read(opened: Opened, selection: Selection) -> Part:
    array = _array(opened)
    if array.shape[1] == 2 and array.dtype.kind in "iu":
        return selection.take(pa.table(list(array.T), ["source", "target"]), {})
    if len(array) == 2 < array.shape[1] and array.dtype.kind in "iu":
        raise InputError("It has two rows of ids, with a column for each edge. Transpose it.")
    values = array.astype(np.float64)
    return dense_part(sparse.coo_array(np.where(np.isfinite(values), values, 0)), selection)


def read_nodes(opened: Opened, selection: NodeSelection) -> Part:
    array = _array(opened)
    return selection.take(pa.table(list(array.T), [f"column{i + 1}" for i in range(array.shape[1])]))


def _array(opened: Opened) -> Any:
    try:
        array = np.load(io.BytesIO(opened.file.head(opened.file.size)), allow_pickle=False)
    except (ValueError, EOFError, SyntaxError, TypeError, TokenError) as error:
        raise InputError(f"It is no whole NumPy array of numbers ({error}). Save it again.") from error
    if (
        not isinstance(array, np.ndarray)
        or array.ndim != 2
        or not array.size
        or array.dtype.kind not in "biuf"
    ):
        raise InputError("It is not one array with rows and columns of numbers. Save one with numpy.save.")
    return array.astype(array.dtype.newbyteorder("="), copy=False)
