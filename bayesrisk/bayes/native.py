"""A PyTensor graph as machine code that nutpie calls without Python.

`nutpie.compile_pymc_model` does the same, but compiles for seconds in every process. Here the entry point
goes into PyTensor's disk cache, under a key that follows the graph. All data travels in one array, so one
compilation serves tables of any length.

The array holds its own length; the start, end and last dimension of each input; and then the inputs. The
last two are a centre and a matrix (or nothing), by which the sampler's point is shifted and turned.
"""

import ctypes
import hashlib
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cache
from typing import Any

import numba
import numpy as np

from bayesrisk._types import Array
from bayesrisk.bayes.stack import CACHED_SRC_FUNCTIONS, compile_source, nutpie, pm, pytensor, without_c

# nutpie passes the number of parameters as `size`; 0 asks for the graph's third output after the gradient.
_DENSITY = """
def density(size, point, out, value, data):
    flat = numba.carray(data, int(numba.carray(data, 1, np.float64)[0]), np.float64)
    {unpack}
    n = len(centre)
    w, x = numba.carray(point, n), centre.copy()
    for i in range(n):
        if len(root):
            for j in range(n):
                x[i] += root[i * n + j] * w[j]
        else:
            x[i] += w[i]
    try:
        logp, gradient, record = graph(x, {arguments})
    except Exception:
        return 1
    result = numba.carray(out, n + len(record) * (size == 0))
    value[0] = total = logp.item()
    for j in range(n):
        result[j] = 0.0 if len(root) else gradient[j]
        for i in range(len(root) // n):
            result[j] += root[i * n + j] * gradient[i]
        total += result[j]
    for j in range(n, len(result)):
        result[j] = record[j - n]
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


def _entry_point(
    source: str, name: str, arguments: Sequence[Any], names: dict[str, Any], key: str | None
) -> Any:
    key = key and hashlib.sha256((source + key).encode()).hexdigest()
    function = compile_source(
        source, name, {"numba": numba, "np": np, "__name__": __name__, **names}, cache_key=key
    )
    signature = numba.int64(*arguments, numba.types.voidptr)
    return numba.cfunc(signature, cache=bool(key) and pytensor.config.numba__cache)(function)


def _despite_cache(build: Callable[[], Any]) -> Any:
    with without_c(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Loop fusion failed|Cannot cache compiled")
        try:
            return build()
        except Exception:  # a damaged cache fails in many ways; any other fault comes back below
            with pytensor.config.change_flags(numba__cache=False):
                return build()


def compile_density(point: Any, inputs: Sequence[Any], outputs: Sequence[Any]) -> Any:
    """`outputs` are a log density, its gradient in `point`, and a vector that records the point."""
    shapes = {0: ".reshape(())", 1: "", 2: ".reshape((-1, int(flat[{}])))"}
    names = [*(f"input_{at}" for at in range(len(inputs))), "centre", "root"]
    unpack = [
        f"{name} = flat[int(flat[{3 * at + 1}]):int(flat[{3 * at + 2}])]{shapes[ndim].format(3 * at + 3)}"
        for at, (name, ndim) in enumerate(
            zip(names, [*(tensor.ndim for tensor in inputs), 1, 1], strict=True)
        )
    ]
    source = _DENSITY.format(unpack="\n    ".join(unpack), arguments=", ".join(names[:-2]))

    def build() -> Any:
        graph = pm.pytensorf.compile([point, *inputs], list(outputs), mode="NUMBA").vm.jit_fn
        key = CACHED_SRC_FUNCTIONS.get(graph.py_func)
        return _entry_point(source, "density", [_COUNT, *[_DOUBLES] * 3], {"graph": graph}, key)

    return _despite_cache(build)


@cache
def _copy() -> Any:
    return _despite_cache(
        lambda: _entry_point(_COPY, "copy", [_COUNT, _COUNT, _DOUBLES, _DOUBLES], {}, "copy")
    )


@dataclass(frozen=True, eq=False)
class Density:
    """A compiled log density with its data."""

    code: Any
    size: int
    record_size: int
    data: Array

    @classmethod
    def of(
        cls, code: Any, record_size: int, inputs: Sequence[Array], centre: Array, root: Array | None = None
    ) -> "Density":
        """The density at centre + root·w, as a function of w."""
        arrays = [*inputs, centre, np.empty(0) if root is None else root]
        ends = 1 + 3 * len(arrays) + np.cumsum([0, *(array.size for array in arrays)])
        header = np.column_stack([ends[:-1], ends[1:], [(1, *array.shape)[-1] for array in arrays]])
        data = np.concatenate([ends[-1:], header.ravel(), *(array.ravel() for array in arrays)], dtype=float)
        return cls(code, len(centre), record_size, data)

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
