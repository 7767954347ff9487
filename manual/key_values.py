"""A key's default and its allowed values, spelt as they are in a TOML file."""

from decimal import Decimal

from msgspec import NODEFAULT, inspect

from manual.markdown import code, codes
from service.config import values
from service.config.reader import bare
from service.config.tables.common import UNBOUNDED
from service.engine.model.prices import dollars

_TO = "\N{EN DASH}"
_KINDS = {
    values.Address: "address",
    values.Bands: "price or bands",
    values.BasisPoints: f"0{_TO}100",
    values.Cents: "price",
    values.Day: "date",
    values.Network: "network",
    values.Speed: f"0.001{_TO}1000000",
    values.Strike: "strike",
    values.Symbol: "OCC symbol",
    values.TimeOfDay: "time",
    values.Moment: "date and time",
}


def allowed(kind: inspect.Type) -> str:
    match bare(kind):
        case inspect.BoolType():
            return "boolean"
        case inspect.StrType():
            return "text"
        case inspect.IntType(ge=int(lowest), le=int(highest)):
            return _number(lowest) + ("+" if highest == UNBOUNDED else _TO + _number(highest))
        case inspect.IntType(ge=None, le=None):
            return "integer"
        case inspect.LiteralType(values=choices):
            return codes(choices)
        case inspect.CustomType(cls=cls):
            return _KINDS[cls]
        case inspect.ListType(item_type=item):
            return f"{allowed(item)} list"
        case inspect.TupleType(item_types=items):
            return f"each {' or '.join(dict.fromkeys(map(allowed, items)))}"
        case inspect.UnionType(types=options):
            return " or ".join(allowed(each) for each in options if each != inspect.NoneType())
    raise NotImplementedError(f"the manual has no words for {kind}")


def default_of(key: inspect.Field) -> str:
    if key.required:
        return "required"
    value = key.default if key.default_factory is NODEFAULT else key.default_factory()
    match value:
        case None | "" | []:
            return "none"
        case bool():
            return code(str(value).lower())
        case values.Cents():
            return dollars(value)
        case values.Bands(bands=[(0, amount)]):
            return dollars(amount)
        case values.BasisPoints():
            return str(Decimal(value) / 100)
        case values.Speed():
            return str(Decimal(value) / 1000)
        case int() if type(value) is int:
            return _number(value)
        case str() | values.Address():
            return code(value)
        case tuple() | list():
            return code(list(value))
    raise NotImplementedError(f"the manual cannot spell {value!r}, the default of {key.name}")


def _number(number: int) -> str:
    """Only sizes in bytes are large powers of two, and they are easier to read as such."""
    is_large_power = number >= 2**18 and number.bit_count() == 1
    return f"2^{number.bit_length() - 1}" if is_large_power else str(number)
