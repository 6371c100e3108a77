"""How loops are compiled, and where the machine code is kept."""

import logging
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

from .source_digest import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the machine code for later processes.

    Numba notices a change only in the kernel's own file, not in the kernels it calls, so each
    module gets a cache folder named after all the source it depends on. That folder is outside the
    installation, which may be read-only.
    """
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("graphline-kernels"))
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(root / source_digest(function.__code__.co_filename)[:16])
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder is writable
        return cast(Function, numba.njit(**options)(function))
    finally:
        numba.config.CACHE_DIR = usual


@cache
def _announce_compiling() -> None:
    logging.getLogger("graphline").warning("Compiling graphline's kernels. Later runs skip this wait.")


class _CompileListener(event.Listener):  # type: ignore[misc]
    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith(__package__):
            _announce_compiling()

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileListener())
