"""A PyTensor graph as machine code that nutpie calls without Python.

`nutpie.compile_pymc_model` does the same, but compiles for seconds in every process. Here the entry point
goes into PyTensor's disk cache, under a key that follows the graph. All data travels in one array, so one
compilation serves tables of any length.

The graph takes its point in pieces, and gives its results in pieces: slicing and joining arrays is what
Numba compiles most slowly, so the entry point does that in plain loops. The data array holds its own
length; the start, end and last dimension of each input; and then the inputs. The last two are a centre and
a matrix (or nothing), which turn the sampler's position into the graph's point.
"""

import ctypes
import hashlib
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cache
from itertools import accumulate
from textwrap import indent
from typing import Any

import numba
import numpy as np

from bayesrisk._types import Array
from bayesrisk.bayes.stack import CACHED_SRC_FUNCTIONS, compile_source, nutpie, pm, pytensor

# A scalar or vector of the graph, and how many numbers it holds.
Piece = tuple[Any, int]

# nutpie passes the number of parameters as `n`; 0 asks for the record after the gradient.
_DENSITY = """
def density(n, position, out, value, data):
    flat = numba.carray(data, int(numba.carray(data, 1, np.float64)[0]), np.float64)
{unpack}
    size = int(flat[1])
    x, slope = np.empty(len(centre)), np.empty(len(centre))
    for i in range(len(x)):
        x[i] = centre[i] + (position[i] if i < size and not len(root) else 0.0)
        for j in range(size if len(root) else 0):
            x[i] += root[i * size + j] * position[j]
    try:
        found = graph({arguments})
    except Exception:
        return 1
{gradient}
    value[0] = total = found[0].item()
    for j in range(size):
        out[j] = 0.0 if len(root) else slope[j]
        for i in range(len(x) if len(root) else 0):
            out[j] += root[i * size + j] * slope[i]
        total += out[j]
    if n == 0:
{record}
    return 0 if np.isfinite(total) else 4
"""
_COPY = """
def copy(size, expanded, point, out, data):
    for i in range(size):
        out[i] = point[i]
    return 0
"""
_DOUBLES, _COUNT = numba.types.CPointer(numba.float64), numba.uint64
_CALL = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_uint64, *[ctypes.c_void_p] * 4)


def _entry_point(source: str, name: str, arguments: Sequence[Any], names: dict[str, Any], key: str | None) -> Any:
    key = key and hashlib.sha256((source + key).encode()).hexdigest()
    function = compile_source(source, name, {"numba": numba, "np": np, "__name__": __name__, **names}, cache_key=key)
    signature = numba.int64(*arguments, numba.types.voidptr)
    return numba.cfunc(signature, cache=bool(key) and pytensor.config.numba__cache)(function)


def _despite_cache(build: Callable[[], Any]) -> Any:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Cannot cache compiled")
        try:
            return build()
        except Exception:  # a damaged cache fails in many ways; any other fault comes back below
            with pytensor.config.change_flags(numba__cache=False):
                return build()


def _source(pieces: Sequence[Piece], inputs: Sequence[Any], record: Sequence[Piece]) -> str:
    shapes = {0: ".reshape(())", 1: "", 2: ".reshape((-1, int(flat[{}])))"}
    names = [*(f"input_{at}" for at in range(len(inputs))), "centre", "root"]
    unpack = [
        f"{name} = flat[int(flat[{3 * at + 2}]):int(flat[{3 * at + 3}])]{shapes[ndim].format(3 * at + 4)}"
        for at, (name, ndim) in enumerate(zip(names, [*(each.ndim for each in inputs), 1, 1], strict=True))
    ]

    def starts(parts: Sequence[Piece]) -> Iterator[tuple[int, Piece]]:
        return zip(accumulate((size for _, size in parts), initial=0), parts, strict=False)

    def copies(parts: Sequence[Piece], first: int, target: str) -> Iterator[str]:
        for at, (start, (tensor, size)) in enumerate(starts(parts), first):
            item = f"found[{at}]" + ("[i]" if tensor.ndim else ".item()")
            yield f"for i in range({size}): {target.format(start)} = {item}"

    point = [f"x[{start}:{start + size}]{shapes[tensor.ndim]}" for start, (tensor, size) in starts(pieces)]
    return _DENSITY.format(
        unpack=indent("\n".join(unpack), " " * 4),
        arguments=", ".join([*point, *names[:-2]]),
        gradient=indent("\n".join(copies(pieces, 1, "slope[{} + i]")), " " * 4),
        record=indent("\n".join(copies(record, 1 + len(pieces), "out[size + {} + i]")), " " * 8),
    )


def compile_density(log_density: Any, pieces: Sequence[Piece], inputs: Sequence[Any], record: Sequence[Piece]) -> Any:
    """A log density of the point's `pieces` and other `inputs`, with a `record` of values to keep."""
    source, point = _source(pieces, inputs, record), [tensor for tensor, _ in pieces]
    outputs = [log_density, *pytensor.grad(log_density, point), *(tensor for tensor, _ in record)]

    def build() -> Any:
        # PyMC 5's sparse rewrite would start a C compiler to look for BLAS, and warn.
        mode = pytensor.compile.get_mode("NUMBA").excluding("local_usmm")
        graph = pm.pytensorf.compile([*point, *inputs], outputs, mode=mode).vm.jit_fn
        key = CACHED_SRC_FUNCTIONS.get(graph.py_func)
        return _entry_point(source, "density", [_COUNT, *[_DOUBLES] * 3], {"graph": graph}, key)

    return _despite_cache(build)


@cache
def _copy() -> Any:
    return _despite_cache(lambda: _entry_point(_COPY, "copy", [_COUNT, _COUNT, _DOUBLES, _DOUBLES], {}, "copy"))


@dataclass(frozen=True, eq=False)
class Density:
    """A compiled log density with its data."""

    code: Any
    size: int
    record_size: int
    data: Array

    @classmethod
    def of(
        cls,
        code: Any,
        size: int,
        record_size: int,
        inputs: Sequence[Array],
        centre: Array,
        root: Array | None = None,
    ) -> "Density":
        """The density at centre + root·w, as a function of w. Without a root, w moves the first entries."""
        arrays = [*inputs, centre, np.empty(0) if root is None else root]
        ends = 2 + 3 * len(arrays) + np.cumsum([0, *(array.size for array in arrays)])
        header = np.column_stack([ends[:-1], ends[1:], [(1, *array.shape)[-1] for array in arrays]])
        data = np.concatenate([[ends[-1], size], header.ravel(), *(array.ravel() for array in arrays)], dtype=float)
        return cls(code, size, record_size, data)

    def at(self, points: Array) -> tuple[Array, Array, Array]:
        """The log density, gradient and record at each row of `points`."""
        points = np.ascontiguousarray(points, dtype=float)
        assert points.shape[1:] == (self.size,)
        out = np.full((len(points), 1 + self.size + self.record_size), np.nan)
        call, source, target, data = (
            _CALL(self.code.address),
            points.ctypes.data,
            out.ctypes.data,
            self.data.ctypes.data,
        )
        source_step, target_step = 8 * self.size, 8 * out.shape[1]
        for row in range(len(points)):
            call(
                0,
                source + row * source_step,
                target + row * target_step + 8,
                target + row * target_step,
                data,
            )
        return out[:, 0], out[:, 1 : 1 + self.size], out[:, 1 + self.size :]

    def for_nutpie(self, start: Callable[[int], Array]) -> Any:
        """A model whose one variable, "point", is the sampler's position."""
        kind = nutpie.compile_pymc.CompiledPyMCModel
        used = {
            "compiled_logp_func": self.code,
            "compiled_expand_func": _copy(),
            "initial_point_func": start,
            "user_data": self.data,
            "n_expanded": self.size,
            "shape_info": (["point"], [slice(0, self.size)], [(self.size,)]),
            "_n_dim": self.size,
        }
        # The other fields differ between nutpie's versions, and sampling reads none of them.
        return kind(**{field.name: used.get(field.name) for field in fields(kind)})
