"""The client has a counterpart for every route and field of the OpenAPI description."""

import copy
import inspect
import json
import re
import typing
from collections.abc import Sequence
from types import NoneType, UnionType

import msgspec
import pytest

import atrx
from atrx._http import Transport
from service.web.api import _routes
from tests.support.service import ROOT

METHODS = {name: each for name, each in vars(atrx.Client).items() if not name.startswith("_")}
SAMPLES = {str: "1", int: 1, float: 1.5, bool: True}


class SentError(Exception):
    pass


def sample(hint):
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (UnionType, typing.Union):
        return sample(next(each for each in arguments if each is not NoneType))
    if origin is typing.Literal:
        return arguments[0]
    if origin in (Sequence, tuple):
        return tuple(map(sample, arguments))
    if issubclass(hint, msgspec.Struct):
        return hint(**{name: sample(each) for name, each in typing.get_type_hints(hint).items()})
    return SAMPLES[hint]


def literals(hint):
    if typing.get_origin(hint) is typing.Literal:
        return set(typing.get_args(hint))
    return {each for inner in typing.get_args(hint) for each in literals(inner)}


@pytest.fixture
def calls(monkeypatch):
    """By method and route, what the client sends when given every argument, and its types."""

    def record(self, request, *_, **__):
        raise SentError(request)

    monkeypatch.setattr(Transport, "open", record)
    found = {}
    for method in METHODS.values():
        hints = typing.get_type_hints(method)
        names = list(inspect.signature(method).parameters)[1:]
        with pytest.raises(SentError) as sent:
            method(atrx.Client(), **{name: sample(hints[name]) for name in names})
        (request,) = sent.value.args
        found[request.method, request.route] = request, hints
    del found["GET", "/openapi.json"]
    return found


def resolved(schema, document):
    """Without its reference or its null."""
    if "$ref" in schema:
        return document[schema["$ref"].rpartition("/")[2]]
    options = [each for each in schema.get("anyOf", []) if each.get("type") != "null"]
    return resolved(options[0], document) if len(options) == 1 else schema


def shape(schema, document):
    """Field names, nulls, choices and JSON types, to any depth."""
    is_optional = {"type": "null"} in schema.get("anyOf", [])
    schema = resolved(schema, document)
    if "properties" in schema:
        inner = {name: shape(each, document) for name, each in schema["properties"].items()}
    elif "items" in schema or "additionalProperties" in schema:
        inner = [
            schema["type"],
            shape(schema.get("items") or schema["additionalProperties"], document),
        ]
    else:
        inner = sorted(schema["enum"]) if "enum" in schema else schema["type"]
    return is_optional, inner


def fields_described(schema, document):
    schema = resolved(schema, document)
    if "items" in schema:
        return fields_described(schema["items"], document)
    return {k: fields_described(v, document) for k, v in schema.get("properties", {}).items()}


def fields_sent(value):
    if isinstance(value, list):
        return fields_sent(value[0])
    return {k: fields_sent(v) for k, v in value.items()} if isinstance(value, dict) else {}


def choices(schema, document):
    schema = resolved(schema, document)
    return choices(schema["items"], document) if "items" in schema else set(schema.get("enum", ()))


def differences(openapi, calls):
    document = openapi["components"]["schemas"]
    operations = {
        (method.upper(), route): operation
        for route, methods in openapi["paths"].items()
        for method, operation in methods.items()
    }
    for key in operations.keys() ^ calls.keys():
        yield f"{' '.join(key)} is on one side only"
    for key in operations.keys() & calls.keys():
        operation, (request, hints), name = operations[key], calls[key], " ".join(key)
        parameters = operation.get("parameters", [])
        query = {each["name"] for each in parameters if each["in"] == "query"}
        if query != set(re.findall(r"[?&](\w+)=", request.target())):
            yield f"{name}: the query differs"
        content = operation.get("requestBody", {}).get("content", {})
        body = content.get("application/json", {}).get("schema", {})
        if fields_described(body, document) != fields_sent(json.loads(request.body() or "{}")):
            yield f"{name}: the body differs"
        inputs = {each["name"]: each["schema"] for each in parameters}
        for field, schema in (inputs | resolved(body, document).get("properties", {})).items():
            if choices(schema, document) != literals(hints.get(field)):
                yield f"{name}: the choices of {field} differ"
        if answer := operation["responses"]["200"]["content"].get("application/json"):
            (ours,), components = msgspec.json.schema_components([hints["return"]])
            if shape(ours, components) != shape(answer["schema"], document):
                yield f"{name}: the answer differs from {hints['return']}"


def test_every_route_and_field_has_its_counterpart(calls):
    assert list(differences(_routes(True).openapi(), calls)) == []


@pytest.mark.parametrize(
    ("place", "added", "told"),
    [
        ("paths", {"/api/new": {"get": {}}}, "GET /api/new is on one side only"),
        ("components schemas Rule properties", {"new": {"type": "string"}}, "the answer differs"),
        ("components schemas NewLimit properties", {"new": {}}, "the body differs"),
        ("components schemas NewBehaviour properties mode", {"enum": ["new"]}, "choices of mode"),
        ("paths /api/markets get", {"parameters": [{"name": "new", "in": "query", "schema": {}}]},
         "the query differs"),
    ],
)  # fmt: skip
def test_an_addition_to_the_api_is_noticed(calls, place, added, told):
    openapi = target = copy.deepcopy(_routes(True).openapi())
    for key in place.split():
        target = target[key]
    target.update(added)
    assert any(told in each for each in differences(openapi, calls))


def test_the_reference_names_every_method_and_class():
    page = (ROOT / "docs/reference/python.md").read_text()
    assert [name for name in METHODS if f"`{name}`" not in page] == []
    assert [name for name in atrx.__all__ if name not in page or not getattr(atrx, name)] == []
