"""Passing named tuples by reference inside a kernel, which halves the time to compile it.

Numba passes a tuple by value, so each small function takes hundreds of arguments, and most of the
compiler's work goes into moving them. A reference is one pointer. Once the functions are inlined,
the same machine code is left.
"""

from hashlib import sha256
from typing import Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
)

T = TypeVar("T")


def by_reference(fields: T) -> T:
    """Return what stands for a named tuple until the kernel ends. It only has the fields."""
    return fields


class Reference(types.Type):  # type: ignore[misc]
    """The type of that. Any tuple in the tuple has a reference of its own.

    Attributes:
        members: The type of each field.
    """

    def __init__(self, kind: Any) -> None:
        self.members = {
            name: Reference(each) if isinstance(each, types.BaseNamedTuple) else each
            for name, each in zip(kind.fields, kind.types, strict=True)
        }
        self.layout = types.Tuple([*self.members.values()])
        # Compiled functions are told apart by the names of their arguments' types.
        super().__init__(
            f"{kind.instance_class.__name__}_{sha256(str(kind).encode()).hexdigest()[:16]}"
        )


@register_model(Reference)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.layout).get_value_type().as_pointer())


@infer_getattr
class _Members(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return kind.members.get(name)


@lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _read(context: Any, builder: Any, kind: Reference, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, [*kind.members].index(name)))


def _store(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """Put a tuple on the stack of the function that is being built, and return its address."""
    if not isinstance(kind, Reference):
        return value
    members = zip(kind.members.values(), cgutils.unpack_tuple(builder, value), strict=True)
    stored = [_store(context, builder, *member) for member in members]
    return cgutils.alloca_once_value(builder, context.make_tuple(builder, kind.layout, stored))


@type_callable(by_reference)  # type: ignore[untyped-decorator]
def _type_of_call(_: Any) -> Any:
    return lambda fields: Reference(fields)  # noqa: PLW0108


@lower_builtin(by_reference, types.BaseNamedTuple)  # type: ignore[untyped-decorator]
def _call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _store(context, builder, signature.return_type, arguments[0])
