"""Named tuples that kernels take by reference.

Numba passes a tuple by value, at seven machine words for each array in it. For a graph with its
searches that is hundreds of arguments to every call, which is slow to run and slower to compile. A
class marked `by_reference` is unpacked once, on the way in from Python, and is then one pointer.
In a kernel its fields can be read by name; it cannot be built, unpacked or returned there.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

_typeof_by_value = typeof_impl.dispatch(tuple)


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")

    @property
    def key(self) -> Any:
        return self.target


def _typeof_tuple(value: Any, context: Any) -> Any:
    kind = _typeof_by_value(value, context)
    return Reference(kind) if hasattr(value, "is_by_reference") else kind


class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return kind.target[kind.target.fields.index(name)] if name in kind.target.fields else None


def _unbox(kind: Reference, value: Any, context: Any) -> Any:
    """The tuple lives on the stack of the kernel's wrapper, which outlasts the call."""
    native = context.unbox(kind.target, value)
    place = cgutils.alloca_once_value(context.builder, native.value)
    return NativeValue(place, native.is_error, native.cleanup)


def _read_field(context: Any, builder: Any, kind: Reference, place: Any, name: str) -> Any:
    position = kind.target.fields.index(name)
    field = _load(builder, cgutils.gep_inbounds(builder, place, 0, position))
    return impl_ret_borrowed(context, builder, kind.target[position], field)


def _load(builder: Any, place: Any) -> Any:
    """Word by word, each marked as never changing, so that LLVM may keep it in a register."""
    shape = place.type.pointee
    if not isinstance(shape, ir.Aggregate):
        word = builder.load(place)
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return word
    whole = ir.Constant(shape, ir.Undefined)
    for position in range(len(shape)):
        part = _load(builder, cgutils.gep_inbounds(builder, place, 0, position))
        whole = builder.insert_value(whole, part, position)
    return whole


def register_references() -> None:
    typeof_impl.register(tuple)(_typeof_tuple)
    register_model(Reference)(_Pointer)
    infer_getattr(_Fields)
    unbox(Reference)(_unbox)
    lower_getattr_generic(Reference)(_read_field)
