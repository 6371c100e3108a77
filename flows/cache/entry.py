"""One value as one file: a checksum, the length of the header, the header, and the arrays end to end.

The header lists each array's digest, so the checksum vouches for every byte.
"""

import json
import struct
from typing import Any

import numpy as np
import pyarrow as pa
import xxhash

from .values import Array, array_digest, bytes_of, outline, rebuild

_PRELUDE = struct.Struct("<16sQ")
_LONGEST_HEADER = 2**26


def write_entry(stream: pa.NativeFile, key: str, value: object) -> None:
    arrays: list[Array] = []
    parts = outline(value, arrays)
    header = json.dumps([parts, [outline(array, []) for array in arrays]]).encode()
    stream.write(_PRELUDE.pack(_checksum(key, header), len(header)) + header)
    for array in arrays:
        stream.write(bytes_of(array))


def read_entry(stream: pa.NativeFile, key: str) -> Any:
    """The value written under `key`, in fresh, writable, C-ordered arrays. Damage raises ValueError."""
    checksum, length = _PRELUDE.unpack(stream.read(_PRELUDE.size).ljust(_PRELUDE.size))
    header = stream.read(min(length, _LONGEST_HEADER))
    if checksum != _checksum(key, header):
        raise ValueError("its header is damaged")
    parts, arrays = json.loads(header)
    return rebuild(parts, (_read_array(stream, described) for described in arrays))


def _read_array(stream: pa.NativeFile, described: dict[str, Any]) -> Array:
    array = np.empty(described["shape"], described["array"])
    if array.dtype.hasobject:
        raise ValueError("it holds Python objects")
    filled = stream.readinto(bytes_of(array)) if array.size else 0
    if filled != array.nbytes or array_digest(array) != described["digest"]:
        raise ValueError("an array in it is damaged")
    return array


def _checksum(key: str, header: bytes) -> bytes:
    """Covers the key too, so that a file under another's name is not believed."""
    return xxhash.xxh3_128_digest(key.encode() + header)
