"""The one module that imports Taichi, and the names that kernels are written with."""

import contextlib
import functools
import importlib.util
import inspect
import io
import os
import warnings
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, get_origin

from raytrace.errors import DeviceError

# Quadrants is Taichi's fork, installed only where Taichi has no wheel.
PACKAGE = "quadrants" if not importlib.util.find_spec("taichi") and importlib.util.find_spec("quadrants") else "taichi"

# Without this, starting Taichi posts a machine id to its makers.
os.environ["TI_SKIP_VERSION_CHECK"] = "ON"
# And without this, hiding its banner makes it print another.
os.environ["TI_ENABLE_PYBUF"] = "0"
# With neither of these, importing Taichi aborts the process.
if os.name == "posix" and "HOME" not in os.environ:
    _home = os.path.expanduser("~")  # noqa: PTH111 (pathlib raises for a user who has none)
    os.environ.setdefault("XDG_CACHE_HOME", f"{os.devnull if _home == '~' else _home}/.cache")
# Python says so of Taichi's source, if that was installed without its bytecode.
warnings.filterwarnings("ignore", category=SyntaxWarning, module=r".*taichi")
# Quadrants says so of any tuple. It costs a launch some microseconds.
warnings.filterwarnings("ignore", "cannot create weak reference to 'Features'")


@contextlib.contextmanager
def _without_module_search() -> Iterator[None]:
    """To see whether a function is a method, Taichi has `inspect` search every loaded module. The file is enough."""
    search, inspect.getmodule = inspect.getmodule, lambda *_: None
    try:
        yield
    finally:
        inspect.getmodule = search


try:
    with contextlib.redirect_stdout(io.StringIO()), _without_module_search():
        if TYPE_CHECKING or PACKAGE == "taichi":
            import taichi as ti
        else:
            import quadrants as ti
except ImportError as error:
    advice = "; install it (libx11-6 on Debian and Ubuntu, libX11 on Fedora)" if "libX11" in str(error) else ""
    raise DeviceError(f"{PACKAGE} cannot be loaded: {error}{advice}") from error

Function = TypeVar("Function", bound=Callable[..., Any])
Type = TypeVar("Type")

f32: TypeAlias = ti.f32
i32: TypeAlias = ti.i32
u32: TypeAlias = ti.u32
Bool: TypeAlias = ti.u1
Vec2: TypeAlias = ti.math.vec2
Vec3: TypeAlias = ti.math.vec3
Vec4: TypeAlias = ti.math.vec4
Mat3: TypeAlias = ti.math.mat3
Expr: TypeAlias = Any
"""Any value inside a kernel."""

if TYPE_CHECKING:
    from dataclasses import dataclass as struct

    Vec8: TypeAlias = Any
    Ref: TypeAlias = Any
    Ints: TypeAlias = Any
    Vec4s: TypeAlias = Any
    Vec8s: TypeAlias = Any
    IVec8s: TypeAlias = Any

    def kernel(function: Function) -> Function: ...
else:
    struct, kernel = ti.dataclass, ti.kernel
    Vec8 = ti.types.vector(8, f32)
    Ref = ti.template()  # By reference. A struct passed by value is copied member by member, at every call.
    Ints = ti.types.ndarray(i32, ndim=1)
    Vec4s = ti.types.ndarray(Vec4, ndim=1)
    Vec8s = ti.types.ndarray(Vec8, ndim=1)
    IVec8s = ti.types.ndarray(ti.types.vector(8, i32), ndim=1)

_impl = ti.lang.impl


def func(function: Function) -> Function:
    """`ti.func`, which by itself fails on a function that is annotated to return a tuple with a scalar in it."""
    if get_origin(function.__annotations__.get("return")) is tuple:
        del function.__annotations__["return"]
    with _without_module_search():
        return ti.func(function)


def macro(function: Function) -> Function:
    """Marks plain Python that builds kernel expressions.

    Taichi parses a `func` again at every call, which is most of a warm start. A macro costs next to nothing, but it
    cannot branch on a run-time value, and must `bind` any argument that it uses twice.
    """
    setattr(function, f"_is_{PACKAGE}_function", False)
    return function


@macro
def bind(value: Expr) -> Expr:
    """Evaluates an expression once. A variable or a Python number is returned as it is."""
    if isinstance(value, int | float) or (isinstance(value, ti.lang.expr.Expr) and value.ptr.is_lvalue()):
        return value
    return _impl.expr_init(value)


@macro
def copy(value: Expr) -> Expr:
    return _impl.expr_init(value)


@macro
def item(array: Expr, *index: Expr) -> Expr:
    """`array[index]`, for use in macros."""
    return _impl.subscript(None, array, *index)


@macro
def vector(entries: list[Expr]) -> Expr:
    """A vector, or a matrix from a list of rows, for use in macros."""
    return ti.lang.matrix.make_matrix(entries)


@macro
def zeroed(kind: type[Type]) -> Type:
    """A struct with every member zero."""
    return kind()


def _shorten_front_end() -> None:
    """Taichi typesets an error excerpt for every node it reads, and finds a function's source at every call."""
    context = getattr(ti.lang.ast.ast_transformer_utils, "ASTTransformerContext", None)
    if PACKAGE == "taichi" and context is not None:
        context.get_pos_info = lambda self, node: f'File "{self.file}", line {node.lineno + self.lineno_offset}:\n'
        for name in ("getsourcelines", "getsourcefile"):
            setattr(ti.lang.kernel_impl, name, functools.cache(getattr(ti.lang.kernel_impl, name)))


_shorten_front_end()
