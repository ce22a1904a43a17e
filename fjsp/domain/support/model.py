"""What all domain objects share: validation, immutability and a short printed form."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, wraps
from inspect import Signature
from numbers import Number
from operator import attrgetter
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeVar

from immutabledict import immutabledict
from pydantic import (
    BaseModel,
    ConfigDict,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    GetPydanticSchema,
    ValidationError,
)
from pydantic_core import core_schema

from fjsp.domain.names import Name
from fjsp.domain.support.arrays import NO_ARRAYS, reworded, without_arrays
from fjsp.domain.support.introspection import own_members, signature_of

T = TypeVar("T")


def _frozen(mapping: dict[str, T]) -> Mapping[str, T]:
    return immutabledict(mapping)


def _as_dict(value: Any) -> Any:
    if isinstance(value, Mapping) and not isinstance(value, Model):
        return {key: _as_dict(item) for key, item in value.items()}
    return value


def _serialized_as_dict(source: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
    """Store an immutable mapping, and write and describe it as the dict that it was made from."""
    plain = handler(source)
    as_dict = core_schema.wrap_serializer_function_ser_schema(
        lambda value, serialize: serialize(dict(value)), schema=plain
    )
    return core_schema.no_info_after_validator_function(_frozen, plain, serialization=as_dict)


# Editors see the broad types that may be passed in; pydantic stores immutable ones.
if TYPE_CHECKING:
    Items = Sequence[T]
    ByName = Mapping[str, T]
else:
    Items = Annotated[tuple[T, ...], "any sequence, stored as a tuple"]
    ByName = Annotated[dict[Name, T], GetPydanticSchema(_serialized_as_dict)]


def named_things(things: Any) -> Any:
    """Let the names in a list stand for models that have nothing else."""
    if isinstance(things, list | tuple):
        return [{"name": each} if isinstance(each, str | Number) else each for each in things]
    return things


if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass as _ModelClass
else:

    class _ModelClass(type(BaseModel)):
        """Shows `help` a model's fields and methods. Pydantic's own are hidden, and still work."""

        def __dir__(cls) -> list[str]:
            return own_members(cls, super().__dir__(), Model)

        @property
        def __signature__(cls) -> Signature | None:
            return signature_of(cls) if cls.__init__ is Model.__init__ else None

        @__signature__.setter
        def __signature__(cls, _: object) -> None:
            """Ignore the one that pydantic sets when it first builds an object."""


class Model(BaseModel, metaclass=_ModelClass):
    """An immutable, validated object that refuses unknown fields."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    if not TYPE_CHECKING:

        def __init__(self, /, *positional: object, **fields: Any) -> None:
            if positional:
                kind = type(self)
                example = ", ".join(f"{name}=..." for name in list(kind.model_fields)[:5])
                raise TypeError(f"{kind.__name__} takes keywords only: {kind.__name__}({example})")
            if not NO_ARRAYS.issuperset(map(type, fields.values())):
                fields = without_arrays(type(self), fields)
            try:
                super().__init__(**fields)
            except ValidationError as error:
                raise reworded(error) from None

        # Without this mark, pydantic would build every nested model through Python.
        __init__.__pydantic_base_init__ = True

    @classmethod
    def __get_pydantic_json_schema__(
        cls, schema: core_schema.CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        with warnings.catch_warnings():  # An empty immutable mapping is simply left out.
            warnings.filterwarnings("ignore", r"Default value immutabledict\(")
            return handler(schema)

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed, validated like a new object."""
        return type(self)(**(fields_of(self) | changes))

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Do as `replace`. Pydantic's own version skips validation and keeps cached values."""
        return self.replace(**(update or {}))

    def _complete(self, **fields: Any) -> None:
        """Fill in inferred fields. Only a validator may call this, while the object is built."""
        self.__dict__.update(fields)

    if not TYPE_CHECKING:

        def __eq__(self, other: object) -> bool:
            """Pydantic would first compare what is cached, which may be arrays."""
            if type(self) is not type(other):
                return False if isinstance(other, BaseModel) else NotImplemented
            return self is other or _values_of(type(self))(self) == _values_of(type(self))(other)

        def __hash__(self) -> int:
            return hash(_values_of(type(self))(self))

    def __iter__(self) -> Any:
        return iter(fields_of(self).items())

    def __getstate__(self) -> dict[Any, Any]:
        # Cached properties are left out: they can be large, and are quick to rebuild.
        return super().__getstate__() | {"__dict__": fields_of(self)}

    def __setstate__(self, state: dict[Any, Any]) -> None:
        # An earlier release may have pickled it, before some fields existed.
        stored, fields = state["__dict__"], type(self).model_fields
        whole = {name: stored.get(name, field.default) for name, field in fields.items()}
        super().__setstate__(state | {"__dict__": whole})

    def __repr_args__(self) -> Iterator[tuple[str | None, Any]]:
        for name, field in type(self).model_fields.items():
            if field.repr and (value := self.__dict__[name]) != field.default:
                yield name, _as_dict(value)

    def __str__(self) -> str:
        return repr(self)


@cache
def _values_of(kind: type[Model]) -> Callable[[Model], object]:
    return attrgetter("__class__", *kind.model_fields)


def fields_of(model: Model) -> dict[str, Any]:
    """Return a model's fields by name. `dict(model)` fails for one that iterates over its parts."""
    return {name: model.__dict__[name] for name in type(model).model_fields}


def any_differs(values: Iterable[object], default: object) -> bool:
    """Say whether any of a field's values is not its default."""
    if isinstance(default, Mapping):  # These are slow to compare, and by default they are empty.
        return any(each is not default and each for each in values)
    return (listed := [*values]).count(default) < len(listed)


M = TypeVar("M")


def kept_with_model(work_out: Callable[[M], T]) -> Callable[[M], T]:
    """Work a function of an object out once, like `cached_property` but without a member."""
    name = f"_{work_out.__name__}"

    @wraps(work_out)
    def look_up(model: M) -> T:
        kept: dict[str, T] = vars(model)
        return kept[name] if name in kept else kept.setdefault(name, work_out(model))

    return look_up
