"""Clusters four series held in memory, through ctypes.

    python3 cluster_matrix.py [PATH/TO/libcoshift.so]
"""

from __future__ import annotations

import ctypes
import random
import sys
from ctypes import POINTER, c_char_p, c_double, c_int, c_void_p
from typing import Any, NamedTuple, Sequence

CLUSTER, DETECT_EACH, DETECT_JOINT = range(3)

# Each function's result and arguments. Without these, ctypes would cut pointers to 32 bits.
SIGNATURES: dict[str, tuple[Any, list[Any]]] = {
    "context_new": (c_void_p, []),
    "context_free": (None, [c_void_p]),
    "context_error": (c_char_p, [c_void_p]),
    "context_listen": (None, [c_void_p] * 4),
    "analyse_matrix": (
        c_int,
        [c_void_p, c_int, c_char_p, POINTER(c_double), c_int, c_int, c_int, POINTER(c_void_p)],
    ),
    "result_free": (None, [c_void_p]),
    "result_n_series": (c_int, [c_void_p]),
    "result_series_name": (c_char_p, [c_void_p, c_int]),
    "result_cluster_of": (c_int, [c_void_p, c_int]),
    "result_n_changes": (c_int, [c_void_p, c_int]),
    "result_change": (c_int, [c_void_p, c_int, c_int]),
}
MessageListener = ctypes.CFUNCTYPE(None, c_void_p, c_int, c_char_p)


class Series(NamedTuple):
    name: str
    cluster: int
    changes: list[int]


def load(path: str) -> ctypes.CDLL:
    library = ctypes.CDLL(path)
    for name, (result, arguments) in SIGNATURES.items():
        function = getattr(library, "coshift_" + name)
        function.restype, function.argtypes = result, arguments
    return library


def on_message(user: int | None, level: int, text: bytes) -> None:
    print("warning:" if level else "note:", text.decode(errors="replace"), file=sys.stderr)


def read_series(library: ctypes.CDLL, result: c_void_p, index: int) -> Series:
    cluster = library.coshift_result_cluster_of(result, index)
    n_changes = library.coshift_result_n_changes(result, cluster)
    changes = [library.coshift_result_change(result, cluster, k) for k in range(n_changes)]
    return Series(library.coshift_result_series_name(result, index).decode(), cluster, changes)


def analyse(
    library: ctypes.CDLL, rows: Sequence[Sequence[float]], config: str = "{}", task: int = CLUSTER
) -> list[Series]:
    """Takes a row per series, with NaN for a missing value."""
    if len({len(row) for row in rows}) != 1:
        raise ValueError("give one or more rows, all of one length")
    values = (c_double * (len(rows) * len(rows[0])))(*(value for row in rows for value in row))
    context = library.coshift_context_new()
    if not context:
        raise MemoryError
    listener = MessageListener(on_message)  # must outlive the call
    result = c_void_p()
    try:
        library.coshift_context_listen(context, listener, None, None)
        if library.coshift_analyse_matrix(
            context, task, config.encode(), values, len(rows), 1, len(rows[0]), ctypes.byref(result)
        ):
            raise RuntimeError(library.coshift_context_error(context).decode(errors="replace"))
        n_series = library.coshift_result_n_series(result)
        return [read_series(library, result, index) for index in range(n_series)]
    finally:
        library.coshift_result_free(result)
        library.coshift_context_free(context)


def main() -> None:
    library = load(sys.argv[1] if len(sys.argv) > 1 else "libcoshift.so.1")
    noise = random.Random(1)
    rows = [
        [(jump if t >= time else 0) + noise.gauss(0, 1) for t in range(100)]
        for time, jump in [(30, 8), (30, -8), (70, 8), (70, -8)]
    ]
    for series in analyse(library, rows, "kernel: {plugin: ou, gamma: 0}"):
        print(f"series {series.name}: cluster {series.cluster}, changes at", *series.changes)


if __name__ == "__main__":
    main()
