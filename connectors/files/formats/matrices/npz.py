"""A sparse matrix as scipy.sparse.save_npz writes it."""

import zipfile
import zlib
from typing import Any

from scipy import sparse

from graphline.algorithm.errors import InputError

from ...plan import Part
from ...selection import Selection
from ...text.opened import Opened
from .entries import sparse_part


def claims(opened: Opened) -> bool:
    """A zip archive whose first member is a NumPy array."""
    if not opened.magic.startswith(b"PK\x03\x04"):
        return False
    head = opened.file.head(300)
    return head[30 : 30 + int.from_bytes(head[26:28], "little")].endswith(b".npy")


def read(opened: Opened, selection: Selection) -> Part:
    with opened.file.filesystem.open_input_file(opened.file.path) as stream:
        try:
            matrix: Any = sparse.load_npz(stream)
            if matrix.format in ("csr", "csc", "bsr"):
                matrix.check_format(full_check=True)  # SciPy's kernels trust the indices
            if matrix.ndim != 2 or matrix.dtype.kind not in "biufc":
                raise ValueError("it is no matrix of numbers")
        except (
            ValueError,
            KeyError,
            TypeError,
            EOFError,
            RuntimeError,
            zipfile.BadZipFile,
            zlib.error,
        ) as error:
            raise InputError(
                "It is no whole sparse matrix. Save one with scipy.sparse.save_npz, or save a single array "
                "with numpy.save."
            ) from error
    return sparse_part(matrix, selection)
