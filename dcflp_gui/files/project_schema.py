"""A pydantic schema that reads and writes plain dataclasses as JSON objects.

Each field is a key of the same name, and a key may be left out if its field has a default or can
be None. A `Form` says where the object of one class differs from that. The dataclasses know
nothing of pydantic, and check their own values when they are made.
"""

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, field, fields, is_dataclass
from functools import reduce
from types import NoneType, UnionType
from typing import Annotated, Any, NamedTuple, NewType, Union, get_args, get_origin, get_type_hints

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    FiniteFloat,
    GetCoreSchemaHandler,
    GetPydanticSchema,
    PlainSerializer,
    Strict,
    TypeAdapter,
    ValidationError,
    WrapSerializer,
)
from pydantic_core import CoreSchema, core_schema

MAX_KEYS_OF_AN_OBJECT = 100_000
# pydantic names Python's types, and the reader of a message knows those of JSON.
_CAUSES = {
    "dict_type": "Input should be an object",
    "list_type": "Input should be a list",
    "tuple_type": "Input should be a list",
    "frozen_set_type": "Input should be a list",
}

# A `float` must be finite. This one may be infinite too, or is checked later.
AnyFloat = NewType("AnyFloat", float)
# The values of one object, by the names of its fields.
Values = dict[str, Any]


@dataclass(frozen=True)
class Form:
    """How the JSON object of a class differs from the fields of that class.

    Attributes:
        types: The type that a field has in the file, if that is not its own. A name that is no
            field adds an optional key, for `read` and `write` to deal with.
        keys: The key of a field, if that is not its name.
        inline: A field that holds a dataclass, whose keys stand among those of this object.
        unsaved: Fields that have no key.
        required: Fields whose key must be there although they have a default.
        sparse: Fields that are not written while they have their default.
        read: Makes the object from its values and the context, in place of the constructor.
        write: Takes the object and the context, and returns the values to write differently.
    """

    types: Mapping[str, Any] = field(default_factory=dict)
    keys: Mapping[str, str] = field(default_factory=dict)
    inline: str | None = None
    unsaved: tuple[str, ...] = ()
    required: tuple[str, ...] = ()
    sparse: tuple[str, ...] = ()
    read: Callable[[Values, Any], Any] | None = None
    write: Callable[[Any, Any], Values] | None = None


class _Field(NamedTuple):
    hint: Any
    default: Any = MISSING


class Schema:
    """Reads and writes `root` and all that it holds.

    `types` has the stored type of each type that JSON lacks. The `context` of `read` and `write`
    is passed on to the validators and serializers of such types, and to the functions in `forms`.
    """

    def __init__(self, root: type, types: Mapping[Any, Any], forms: Mapping[type, Form]) -> None:
        self._types = {float: Annotated[FiniteFloat, PlainSerializer(_finite)], **types}
        self._forms = forms
        config = ConfigDict(strict=True, ser_json_inf_nan="constants")
        self.adapter: TypeAdapter[Any] = TypeAdapter(self._stored_type(root), config=config)

    def read(self, document: Any, context: Any) -> Any:
        """The object for this parsed JSON. Raises pydantic's `ValidationError`."""
        return self.adapter.validate_python(document, context=context)

    def write(self, value: Any, context: Any) -> Any:
        """The dictionaries, lists, texts and numbers that stand for the object."""
        return self.adapter.dump_python(
            value, mode="json", by_alias=True, context=context, warnings="error"
        )

    def _stored_type(self, hint: Any) -> Any:
        origin, arguments = get_origin(hint), get_args(hint)
        if hint in self._types:
            return self._types[hint]
        if is_dataclass(hint) or hasattr(hint, "_fields"):
            schema = GetPydanticSchema(lambda _, handler: self._object_schema(hint, handler))
            return Annotated[Any, schema]
        if origin is Annotated:
            return Annotated[self._stored_type(arguments[0]), *arguments[1:]]
        if origin in (Union, UnionType):
            return reduce(operator.or_, map(self._stored_type, arguments))
        if origin in _CONTAINERS:
            return Annotated[origin[tuple(map(self._stored_type, arguments))], *_CONTAINERS[origin]]
        return hint

    def _saved_fields(self, cls: type) -> dict[str, _Field]:
        """The fields that have a key in the object of this class, with their types in the file."""
        form = self._forms.get(cls, Form())
        saved: dict[str, _Field] = {}
        for name, own in _fields_of(cls).items():
            if name == form.inline:
                saved |= self._saved_fields(own.hint)
            elif name not in form.unsaved:
                saved[name] = own
        for name, hint in form.types.items():
            saved[name] = _Field(hint, saved[name].default if name in saved else None)
        return saved

    def _object_schema(self, cls: type, handler: GetCoreSchemaHandler) -> CoreSchema:
        form, saved = self._forms.get(cls, Form()), self._saved_fields(cls)
        own = _fields_of(cls)
        inner = own[form.inline].hint if form.inline else None
        inner_names = list(self._saved_fields(inner)) if inner else []
        own_names = [name for name in saved if name in own and name not in form.unsaved]
        # A field that can be None and has no default is None if its key is left out.
        nones = {
            name: None
            for name, (hint, default) in saved.items()
            if default is MISSING and NoneType in get_args(hint)
        }
        unwritten = nones | {
            name: each.default
            for name, each in saved.items()
            if each.default is None or name in form.sparse
        }

        def read(values: Values, info: core_schema.ValidationInfo) -> Any:
            values = nones | values
            if form.inline and inner:
                given = {name: values.pop(name) for name in inner_names if name in values}
                values[form.inline] = inner(**given)
            return form.read(values, info.context) if form.read else cls(**values)

        def write(value: Any, info: core_schema.SerializationInfo) -> Values:
            values: Values = {}
            if form.inline:
                values = {name: getattr(getattr(value, form.inline), name) for name in inner_names}
            values |= {name: getattr(value, name) for name in own_names}
            if form.write:
                values |= form.write(value, info.context)
            for name, default in unwritten.items():
                if name in values and values[name] == default:
                    del values[name]
            return values

        keys = {
            name: core_schema.typed_dict_field(
                handler.generate_schema(self._stored_type(hint)),
                required=name in form.required or (default is MISSING and name not in nones),
                validation_alias=form.keys.get(name),
                serialization_alias=form.keys.get(name),
            )
            for name, (hint, default) in saved.items()
        }
        # An unknown key is refused, because the next save would silently drop it.
        config = core_schema.CoreConfig(strict=True, ser_json_inf_nan="constants")
        stored = core_schema.typed_dict_schema(keys, extra_behavior="forbid", config=config)
        return core_schema.with_info_after_validator_function(
            read,
            core_schema.no_info_before_validator_function(_check_key_count, stored),
            serialization=core_schema.plain_serializer_function_ser_schema(
                write, info_arg=True, return_schema=stored
            ),
        )


def first_fault(error: ValidationError) -> str:
    """The place and the cause of the first fault that pydantic found."""
    first = error.errors(include_url=False, include_input=False)[0]
    steps = (f"entry {step + 1}" if isinstance(step, int) else step for step in first["loc"])
    cause = _CAUSES.get(first["type"], first["msg"]).removeprefix("Value error, ")
    return ": ".join(filter(None, (", ".join(steps), cause.replace("Tuple should", "List should"))))


def _check_key_count(value: Any) -> Any:
    """pydantic would keep an error for each wrong key, which takes far more memory than the key."""
    if isinstance(value, dict) and len(value) > MAX_KEYS_OF_AN_OBJECT:
        raise ValueError(f"it has more than {MAX_KEYS_OF_AN_OBJECT:,} keys")
    return value


def _fields_of(cls: Any) -> dict[str, _Field]:
    """What the constructor of a dataclass or a named tuple takes."""
    hints = get_type_hints(cls, include_extras=True)
    if not is_dataclass(cls):
        defaults = cls._field_defaults
        return {name: _Field(hints[name], defaults.get(name, MISSING)) for name in cls._fields}
    return {
        each.name: _Field(
            hints[each.name],
            each.default if each.default_factory is MISSING else each.default_factory(),
        )
        for each in fields(cls)
        if each.init
    }


def _finite(number: float) -> Any:
    if not math.isfinite(number):
        raise ValueError(f"{number} is not a finite number")
    return float(number)


# JSON has lists for tuples and sets too. The check of a list ends at its first wrong entry, because
# pydantic's record of a fault takes far more memory than the entry. A set is written sorted.
_CONTAINERS: dict[Any, tuple[Any, ...]] = {
    list: (Field(fail_fast=True),),
    tuple: (Strict(False), Field(fail_fast=True)),
    frozenset: (
        Strict(False),
        Field(fail_fast=True),
        WrapSerializer(lambda entries, write: sorted(write(entries))),
    ),
    dict: (BeforeValidator(_check_key_count),),
}
