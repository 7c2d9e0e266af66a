"""BLAS's matrix products on parts of arrays, for kernels. numba's own would copy each part."""

from typing import Any

import llvmlite.binding
from numba import types
from numba.core import cgutils
from numba.extending import get_cython_function_address, intrinsic

from structcoco.numerics.jit import subroutine

_FEW_ROWS = 4
"""Up to so many rows are multiplied sooner one at a time."""
_AS_IS, _TRANSPOSED = b"NT"


def _from_scipy(name: str, arguments: int) -> Any:
    """A call by name, and not by address, keeps a kernel cacheable."""
    address = get_cython_function_address("scipy.linalg.cython_blas", name)
    llvmlite.binding.add_symbol(f"structcoco_{name}", address)
    return types.ExternalFunction(f"structcoco_{name}", types.void(*[types.intp] * arguments))


def _typed_address(_: Any, value: Any) -> Any:
    """The address of a copy of a number, as Fortran takes its arguments."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.ptrtoint(cgutils.alloca_once_value(builder, values[0]), cgutils.intp_t)

    return types.intp(value), emit


_dgemm, _dgemv = _from_scipy("dgemm", 13), _from_scipy("dgemv", 11)
_at: Any = intrinsic(_typed_address)


@subroutine
def add_product(
    total: int,
    left: int,
    right: int,
    rows: int,
    columns: int,
    inner: int,
    width: int,
    right_width: int,
    transposed: bool,
) -> None:
    """Add left·right or left·rightᵀ to `total`. Each is the address of a part's first float.

    `total` and `left` lie in arrays of one `width`. Fortran reads each array as its transpose, so
    the factors change places.
    """
    one, step, right_step = _at(1.0), _at(width), _at(right_width)
    form = _at(_TRANSPOSED if transposed else _AS_IS)
    if rows > _FEW_ROWS:
        m, n, k, as_is = _at(columns), _at(rows), _at(inner), _at(_AS_IS)
        _dgemm(form, as_is, m, n, k, one, right, right_step, left, step, one, total, step)
        return
    m, n = _at(inner if transposed else columns), _at(columns if transposed else inner)
    for row in range(rows):
        skip, unit = 8 * width * row, _at(1)
        _dgemv(form, m, n, one, right, right_step, left + skip, unit, one, total + skip, unit)
