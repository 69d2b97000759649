"""A density as machine code that nutpie calls without Python. No other module needs a library's private parts.

`nutpie.compile_pymc_model` makes such code too, but imports PyMC and compiles for seconds in every process. Here the
entry point's source is written to a folder, and Numba caches its machine code beside it, with the graph linked in. The
folder is named after that source and PyTensor's key for the graph, and a small signpost file leads to it. A later run
that finds the signpost needs neither the graph nor PyMC. All data travels in one array, so one compilation serves
any number of rows, covariates and groups.

The private parts that are used:

- PyTensor's `CACHED_SRC_FUNCTIONS`, which holds its keys;
- a compiled function's `vm.jit_fn`, the Numba function inside it;
- nutpie's `CompiledPyMCModel`, which takes any C function of the right signature;
- nutpie's raw trace, which spares building an xarray object.

Why the source is text: the graph takes its point in pieces and gives its results in pieces, and their number
differs between graphs. Slicing and joining them inside the graph is what Numba compiles most slowly, so the
entry point does that in plain loops, written out for each graph. `entry_source` shows the result.

The data array, all of floats:

    LENGTH   its own length
    SIZE     the number of entries of a position
    then     for each array: where it starts, where it ends, and its last dimension
    then     the arrays: the graph's inputs, the centre, the root (which may be empty), and where each piece of the
             point starts
"""

import ctypes
import json
import os
import shutil
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path
from textwrap import indent
from typing import Any

import numba
import numpy as np
from pyarrow import record_batch

from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.caches import discard_damaged, file_name, seal
from bayesrisk.bayes.posterior import CHAINS
from bayesrisk.bayes.sampling.density import STATISTICS, Chains, DensityGraph, Evaluated, Layout, Sizes
from bayesrisk.bayes.sampling.nuts import run_nutpie

_SOURCE = "entry.py"
_LENGTH, _SIZE, _HEADER = 0, 1, 2
_PER_ARRAY = 3
# Fewer do not repay its start.
_POSITIONS_OF_A_THREAD = 100

# nutpie passes the size of a position as `n`. We pass 0 to get the record too, after the gradient.
# It reads a result of 0 as success, and any positive one as a point to step back from.
# The arguments are gathered outside the `try`, within which Numba cannot compile a call with more than 30.
_DENSITY = """
def density(n, position, out, value, data):
    flat = numba.carray(data, int(numba.carray(data, 1, np.float64)[{length}]), np.float64)
{unpack}
    size = int(flat[{size}])
    x, slope = np.empty(len(centre)), np.empty(len(centre))
    for i in range(len(x)):
        x[i] = centre[i] + (position[i] if i < size and not len(root) else 0.0)
        for j in range(size if len(root) else 0):
            x[i] += root[i * size + j] * position[j]
    arguments = ({arguments},)
    try:
        found = graph(*arguments)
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
# nutpie's step from a position to the variables that it stores. It stores the position itself.
_COPY = """
def copy(size, expanded, point, out, data):
    for i in range(size):
        out[i] = point[i]
    return 0
"""
_DOUBLES, _COUNT = numba.types.CPointer(numba.float64), numba.uint64
_CALL = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_uint64, *[ctypes.c_void_p] * 4)
_MODEL_FIELDS = (
    "compiled_logp_func",
    "compiled_expand_func",
    "initial_point_func",
    "user_data",
    "n_expanded",
    "shape_info",
    "_n_dim",
)

# A Numba `cfunc`, whose `address` is that of its machine code.
CFunction = Any


class MissingHookError(Exception):
    """This version of a library lacks a private part that is needed here."""


def nutpies_model_class() -> type:
    try:
        from nutpie._lib import PyTrace
        from nutpie.compile_pymc import CompiledPyMCModel

        missing = set(_MODEL_FIELDS) - {field.name for field in fields(CompiledPyMCModel)}
    except (ImportError, TypeError) as error:
        raise MissingHookError(str(error)) from None
    if missing or not hasattr(PyTrace, "get_arrow_trace"):
        raise MissingHookError(f"nutpie has no {', '.join(missing) or 'raw trace'}")
    return CompiledPyMCModel


def entry_source(graph: DensityGraph) -> str:
    """The entry point's source for one graph."""
    inputs = [(f"input_{at}", tensor.ndim) for at, tensor in enumerate(graph.inputs)]
    unpack = []
    for at, (name, ndim) in enumerate([*inputs, ("centre", 1), ("root", 1), ("starts", 1)]):
        start, end, columns = (f"int(flat[{_HEADER + _PER_ARRAY * at + part}])" for part in range(_PER_ARRAY))
        unpack.append(f"{name} = flat[{start}:{end}]{_reshaping(ndim, columns)}")
    point = [
        f"x[int(starts[{at}]):int(starts[{at + 1}])]{_reshaping(each.ndim)}" for at, each in enumerate(graph.point)
    ]
    return _DENSITY.format(
        length=_LENGTH,
        size=_SIZE,
        unpack=indent("\n".join(unpack), " " * 4),
        arguments=", ".join([*point, *(name for name, _ in inputs)]),
        gradient=indent(_copies(graph.point, 1, "slope", "0"), " " * 4),
        record=indent(_copies(graph.record, 1 + len(graph.point), "out", "size"), " " * 8),
    )


def _reshaping(ndim: int, columns: str = "") -> str:
    return {0: ".reshape(())", 1: "", 2: f".reshape((-1, {columns}))"}[ndim]


def _copies(pieces: Sequence[Tensor], first: int, target: str, start: str) -> str:
    """Lines that copy the graph's results, from number `first` on, end to end into `target`."""
    lines = [f"place = {start}"]
    for at, piece in enumerate(pieces, first):
        if piece.ndim:
            lines.append(f"for i in range(len(found[{at}])): {target}[place + i] = found[{at}][i]")
            lines.append(f"place += len(found[{at}])")
        else:
            lines += [f"{target}[place] = found[{at}].item()", "place += 1"]
    return "\n".join(lines)


def pack(arrays: Sequence[Array], size: int) -> Array:
    """The data array."""
    ends = _HEADER + _PER_ARRAY * len(arrays) + np.cumsum([0, *(array.size for array in arrays)])
    columns = [array.shape[-1] if array.ndim else 1 for array in arrays]
    places = np.column_stack([ends[:-1], ends[1:], columns])
    return np.concatenate([[ends[-1], size], places.ravel(), *(array.ravel() for array in arrays)], dtype=float)


def _entry_points(source: str, path: Path | None, graph: object = None) -> tuple[CFunction, CFunction]:
    """`density` and `copy`, cached beside the source's `path`. Without a graph, only that cache can give them."""
    names: dict[str, Any] = {"numba": numba, "np": np, "__name__": __name__, "graph": graph}
    exec(compile(source, str(path or "<entry>"), "exec"), names)

    def machine_code(name: str, *arguments: object) -> CFunction:
        return numba.cfunc(numba.int64(*arguments, numba.types.voidptr), cache=path is not None)(names[name])

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Cannot cache compiled")
        return machine_code("density", _COUNT, *[_DOUBLES] * 3), machine_code("copy", _COUNT, _COUNT, *[_DOUBLES] * 2)


def _numba_function(graph: DensityGraph) -> tuple[object, str | None]:
    """With PyTensor's key for it, which is None if it cannot be cached."""
    function: Any = graph.compile()
    try:
        from pytensor.link.numba.cache import CACHED_SRC_FUNCTIONS

        return function.vm.jit_fn, CACHED_SRC_FUNCTIONS.get(function.vm.jit_fn.py_func)
    except (AttributeError, ImportError) as error:
        raise MissingHookError(str(error)) from None


def _compile_and_store(graph: DensityGraph, signpost: Path | None) -> tuple[CFunction, CFunction]:
    source, (function, key) = entry_source(graph) + _COPY, _numba_function(graph)
    if signpost is None or key is None:
        return _entry_points(source, None, function)
    folder = signpost.parent / file_name(source + key)
    try:
        discard_damaged(folder)
        folder.mkdir(parents=True, exist_ok=True)
        path = folder / _SOURCE
        if not path.is_file() or path.read_bytes() != source.encode():  # Numba's cache lasts until the file is written
            path.write_bytes(source.encode())
        found = _entry_points(source, path, function)
        seal(folder)
        signpost.write_text(json.dumps([folder.name, graph.layout]), "utf-8")
    except Exception:  # so that a damaged folder spoils one run only
        shutil.rmtree(folder, ignore_errors=True)
        raise
    return found


@dataclass(frozen=True, eq=False)
class NativeCode:
    """Both ways of getting one raise `MissingHookError` where the libraries have changed."""

    model_class: type
    layout: Layout
    density: CFunction
    copy: CFunction

    @classmethod
    def stored(cls, signpost: Path) -> "NativeCode | None":
        """None unless `compiled` has left whole code behind it."""
        model_class = nutpies_model_class()
        with suppress(Exception):  # a damaged cache fails in many ways
            folder, layout = json.loads(signpost.read_bytes())
            path = signpost.parent / folder / _SOURCE
            discard_damaged(path.parent)
            return cls(model_class, Layout(*layout), *_entry_points(path.read_text("utf-8"), path))
        return None

    @classmethod
    def compiled(cls, graph: DensityGraph, signpost: Path | None = None) -> "NativeCode":
        """The code is also stored beside the signpost, where that can be done."""
        from bayesrisk.bayes.stack import pytensor

        model_class = nutpies_model_class()
        try:
            return cls(model_class, graph.layout, *_compile_and_store(graph, signpost))
        except MissingHookError:
            raise
        except Exception:  # a cache is damaged or full; any other fault comes back below
            with pytensor.config.change_flags(numba__cache=False):
                return cls(model_class, graph.layout, *_compile_and_store(graph, None))

    def bind(self, inputs: Sequence[Array], sizes: Sizes, centre: Array, root: Array | None) -> "NativeDensity":
        arrays = [*inputs, centre, np.empty(0) if root is None else root, np.cumsum([0, *sizes.point])]
        return NativeDensity(self, sizes.position, sizes.record, pack(arrays, sizes.position))


@dataclass(frozen=True, eq=False)
class NativeDensity:
    code: NativeCode
    size: int
    record_size: int
    data: Array

    def at(self, positions: Array) -> Evaluated:
        positions = np.ascontiguousarray(positions, dtype=float)
        if positions.shape[1:] != (self.size,):  # the machine code would read past the end
            raise ValueError(f"Positions have {self.size} entries, not {positions.shape[1:]}.")
        # Each row of `out` is the value, the gradient and the record.
        out = np.full((len(positions), 1 + self.size + self.record_size), np.nan)
        # The machine code holds no lock, so threads run it side by side.
        if (threads := min(os.cpu_count() or 1, CHAINS, len(out) // _POSITIONS_OF_A_THREAD)) > 1:
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(self._fill, np.array_split(positions, threads), np.array_split(out, threads)))
        else:
            self._fill(positions, out)
        return Evaluated(out[:, 0], out[:, 1 : 1 + self.size], out[:, 1 + self.size :])

    def _fill(self, positions: Array, out: Array) -> None:
        call, data, item = _CALL(self.code.density.address), self.data.ctypes.data, out.itemsize
        position, value = positions.ctypes.data, out.ctypes.data
        for _ in range(len(positions)):
            call(0, position, value + item, value, data)
            position += item * self.size
            value += item * out.shape[1]

    def sample(self, start: Callable[[int], Array], draws: int, **settings: Any) -> Chains:
        shape_info = ["position"], [slice(0, self.size)], [(self.size,)]
        values = self.code.density, self.code.copy, start, self.data, self.size, shape_info, self.size
        used = dict(zip(_MODEL_FIELDS, values, strict=True))
        # The other fields differ between nutpie's versions, and sampling reads none of them.
        model_class = self.code.model_class
        model = model_class(**{field.name: used.get(field.name) for field in fields(model_class)})
        trace = run_nutpie(model, draws=draws, return_raw_trace=True, **settings)
        stored, details = ([record_batch(chain) for chain in part] for part in trace.get_arrow_trace())
        # The raw trace begins with the tuning steps.
        positions = [chain["position"].flatten().to_numpy().reshape(-1, self.size)[-draws:] for chain in stored]
        statistics = {
            name: np.array([chain[name].to_numpy(zero_copy_only=False)[-draws:] for chain in details])
            for name in STATISTICS
        }
        return Chains(np.array(positions), statistics)
