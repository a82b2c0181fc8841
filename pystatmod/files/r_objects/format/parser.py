"""Reading the objects of a stream, by the section "Serialization Formats" of "R Internals".

Each object begins with a word that holds its type, and says whether it has attributes and a tag.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from pystatmod.files.r_objects.format.altrep import expand
from pystatmod.files.r_objects.format.objects import NULL, RObject
from pystatmod.files.r_objects.format.recursion import Steps, complete
from pystatmod.files.r_objects.format.streams import Stream
from pystatmod.files.unpacking import Allowance, DamagedFileError

_HAS_ATTRIBUTES, _HAS_TAG = 1 << 9, 1 << 10
_PAIRLIST, _LANGUAGE, _BYTECODE, _REFERENCE = 2, 6, 21, 255
# Inside byte code: cells that are shared, and cells that have attributes.
_SHARED_CELL, _FIRST_SHARED_CELL, _ATTRIBUTED_CELLS = 243, 244, {239: _PAIRLIST, 240: _LANGUAGE}

_CELL_KINDS = {_PAIRLIST: "pairlist", _LANGUAGE: "language", 17: "..."}
_ATOMIC_KINDS = {
    10: "logical", 13: "integer", 14: "double", 15: "complex", 16: "character", 24: "raw",
}  # fmt: skip
_SINGLETONS = {
    241: RObject("namespace", "base"),
    242: RObject("empty environment"),
    250: RObject("namespace", "base"),
    251: RObject("symbol", ""),
    252: RObject("unbound"),
    253: RObject("global environment"),
    254: NULL,
}
_NAMED_KINDS = {247: "external reference", 248: "package", 249: "namespace"}

# What each thing counts for against the allowance: its memory, or as much for the time it takes.
_OBJECT_BYTES, _ATTRIBUTES_BYTES = 256, 4096
_ELEMENT_BYTES = {"complex": 16, "character": 16, "raw": 1}
# A longer list is refused early if the rest would not fit at the rate of this many elements.
_SAMPLED_ELEMENTS = 2**16


def parse(stream: Stream, allowance: Allowance) -> RObject:
    """The object at which ``stream`` stands."""
    parsed: RObject = complete(_ObjectParser(stream, allowance).item())
    stream.check_end()
    return parsed


class _ObjectParser:
    """A method that reads an object returns it, or else the steps that will."""

    def __init__(self, stream: Stream, allowance: Allowance) -> None:
        self.stream, self.allowance = stream, allowance
        # Symbols, environments and pointers, which later objects refer to by number.
        self.references: list[RObject] = []
        self.shared_cells: dict[int, RObject] = {}
        self.readers: dict[int, Callable[[int], Any]] = {
            1: self.symbol,
            3: self.function,
            4: self.environment,
            5: self.function,
            7: self.primitive,
            8: self.primitive,
            9: self.lone_string,
            19: self.generic_vector,
            20: self.generic_vector,
            _BYTECODE: self.bytecode,
            22: self.pointer,
            23: self.pointer,
            25: self.s4_object,
            238: self.compact_vector,
            _REFERENCE: self.reference,
            **dict.fromkeys(_CELL_KINDS, self.cells),
            **dict.fromkeys(_ATOMIC_KINDS, self.atomic_vector),
            **dict.fromkeys(_NAMED_KINDS, self.named_environment),
        }

    def item(self, flags: int | None = None) -> Steps[RObject] | RObject:
        flags = self.stream.integer() if flags is None else flags
        code = flags & 0xFF
        if code in _SINGLETONS:
            return _SINGLETONS[code]
        if code not in self.readers:
            raise DamagedFileError(f"R has no objects of type {code}")
        result: Steps[RObject] | RObject = self.readers[code](flags)
        return result

    def length(self, bytes_each: int) -> int:
        """A vector's length, once there is room for its elements."""
        count = self.stream.integer()
        if count == -1:
            count = (self.stream.integer() << 32) + (self.stream.integer() & 0xFFFF_FFFF)
        if count < 0:
            raise DamagedFileError("a vector has a negative length")
        self.stream.expect(count)
        self.allowance.spend(count * bytes_each)
        return count

    def remembered(self, made: RObject) -> RObject:
        self.references.append(made)
        return made

    def finished(self, made: RObject, flags: int) -> Steps[RObject] | RObject:
        return self.with_attributes(made) if flags & _HAS_ATTRIBUTES else made

    def with_attributes(self, made: RObject) -> Steps[RObject]:
        return self.attach((yield self.item()), made)

    def attach(self, attributes: RObject, made: RObject) -> RObject:
        if attributes is not NULL:
            if attributes.kind != "pairlist":
                raise DamagedFileError("the attributes of an object are not a list")
            self.allowance.spend(_ATTRIBUTES_BYTES)
            made.attributes = dict(attributes.items())
        return made

    def reference(self, flags: int) -> RObject:
        number = flags >> 8 & 0xFF_FFFF or self.stream.integer()
        if not 0 < number <= len(self.references):
            raise DamagedFileError("it refers to an object that it does not hold")
        return self.references[number - 1]

    def symbol(self, flags: int) -> RObject:
        name = self.stream.string_after(self.stream.integer())
        return self.remembered(RObject("symbol", "NA" if name is None else name))

    def lone_string(self, flags: int) -> RObject:
        return RObject("character", np.array([self.stream.string_after(flags)], dtype=object))

    def primitive(self, flags: int) -> Steps[RObject] | RObject:
        name = self.stream.characters(self.length(1)).decode("latin-1")
        return self.finished(RObject("builtin", name), flags)

    def s4_object(self, flags: int) -> Steps[RObject] | RObject:
        return self.finished(RObject("S4"), flags)

    def named_environment(self, flags: int) -> RObject:
        self.stream.integer()
        names = self.stream.strings(self.length(_OBJECT_BYTES))
        return self.remembered(RObject(_NAMED_KINDS[flags & 0xFF], names[0] if len(names) else ""))

    def atomic_vector(self, flags: int) -> Steps[RObject] | RObject:
        kind = _ATOMIC_KINDS[flags & 0xFF]
        count = self.length(_ELEMENT_BYTES.get(kind, 8))
        if kind == "character":
            values = self.stream.strings(count)
        elif kind == "complex":
            values = self.stream.numbers("double", 2 * count).view(np.complex128)
        else:
            values = self.stream.numbers("integer" if kind == "logical" else kind, count)
        return self.finished(RObject(kind, values), flags)

    def generic_vector(self, flags: int) -> Steps[RObject]:
        made = RObject("list" if flags & 0xFF == 19 else "expression", [])
        count = self.length(_OBJECT_BYTES)
        at_start = self.allowance.left
        for done in range(count):
            if done == _SAMPLED_ELEMENTS:
                each = (at_start - self.allowance.left) / done
                if each * (count - done) > self.allowance.left:
                    self.allowance.refuse()
            made.value.append((yield self.item()))
        return self.attach((yield self.item()) if flags & _HAS_ATTRIBUTES else NULL, made)

    def compact_vector(self, flags: int) -> Steps[RObject]:
        description = yield self.item()
        state = yield self.item()
        return self.attach((yield self.item()), expand(description, state, self.allowance))

    def cells(self, flags: int) -> Steps[RObject]:
        """A chain of cells as one list. An end that is not NULL becomes a last element."""
        tags: list[str] = []
        made = RObject(_CELL_KINDS[flags & 0xFF], [], tags)
        while flags & 0xFF in _CELL_KINDS:
            self.allowance.spend(_OBJECT_BYTES)
            if flags & _HAS_ATTRIBUTES:
                self.attach((yield self.item()), RObject("cell") if tags else made)
            tags.append(_tag_name((yield self.item())) if flags & _HAS_TAG else "")
            made.value.append((yield self.item()))
            flags = self.stream.integer()
        if (end := (yield self.item(flags))) is not NULL:
            tags.append("")
            made.value.append(end)
        return made

    def function(self, flags: int) -> Steps[RObject]:
        """A closure or a promise."""
        self.allowance.spend(3 * _OBJECT_BYTES)
        made = RObject("closure" if flags & 0xFF == 3 else "promise")
        self.attach((yield self.item()) if flags & _HAS_ATTRIBUTES else NULL, made)
        environment = (yield self.item()) if flags & _HAS_TAG else NULL
        made.value = environment, (yield self.item()), (yield self.item())
        return made

    def environment(self, flags: int) -> Steps[RObject]:
        self.allowance.spend(4 * _OBJECT_BYTES)
        self.stream.integer()  # whether it is locked
        made = self.remembered(RObject("environment", (NULL, {})))
        parent = yield self.item()
        frame = yield self.item()
        table = yield self.item()
        chains = [frame, *(table.value if table.kind == "list" else ())]
        made.value = parent, {name: value for chain in chains for name, value in chain.items()}
        return self.attach((yield self.item()), made)

    def pointer(self, flags: int) -> Steps[RObject]:
        is_external = flags & 0xFF == 22
        made = self.remembered(RObject("externalptr" if is_external else "weakref"))
        self.allowance.spend(2 * _OBJECT_BYTES)
        if is_external:
            yield self.item()
            yield self.item()
        return self.attach((yield self.item()) if flags & _HAS_ATTRIBUTES else NULL, made)

    def bytecode(self, flags: int) -> Steps[RObject]:
        self.stream.integer()  # how many cells are shared
        outer, self.shared_cells = self.shared_cells, {}
        made = yield self.compiled()
        self.shared_cells = outer
        return self.attach((yield self.item()) if flags & _HAS_ATTRIBUTES else NULL, made)

    def compiled(self) -> Steps[RObject]:
        """Instructions, which are dropped, and constants, of which the first is the source."""
        yield self.item()
        constants = []
        for _ in range(self.length(_OBJECT_BYTES)):
            code = self.stream.integer()
            constants.append((yield self.compiled() if code == _BYTECODE else self.constant(code)))
        return RObject("bytecode", constants[0] if constants else NULL)

    def constant(self, code: int) -> Steps[RObject] | RObject:
        """Part of byte code, where cells have a layout of their own so that they can be shared."""
        if code == _SHARED_CELL:
            if (shared := self.shared_cells.get(self.stream.integer())) is None:
                raise DamagedFileError("its byte code refers to code that it does not hold")
            return shared
        if code in (_PAIRLIST, _LANGUAGE, _FIRST_SHARED_CELL, *_ATTRIBUTED_CELLS):
            return self.compiled_cells(code)
        return self.item()

    def compiled_cells(self, code: int) -> Steps[RObject]:
        tags: list[str] = []
        made = RObject("pairlist", [], tags)
        if code == _FIRST_SHARED_CELL:
            self.shared_cells[self.stream.integer()] = made
            code = self.stream.integer()
        if _ATTRIBUTED_CELLS.get(code, code) == _LANGUAGE:
            made.kind = "language"
        if code in _ATTRIBUTED_CELLS:
            yield self.with_attributes(made)
        while not tags or code == _PAIRLIST:
            self.allowance.spend(_OBJECT_BYTES)
            tag = _tag_name((yield self.item()))
            made.value.append((yield self.constant(self.stream.integer())))
            tags.append(tag)
            code = self.stream.integer()
        rest = yield self.constant(code)
        if rest.kind in ("pairlist", "language"):
            self.allowance.spend(16 * len(rest.value))
            made.value += rest.value
            tags += rest.tags
        return made


def _tag_name(tag: RObject) -> str:
    return str(tag.value) if tag.kind == "symbol" else ""
