"""The public interface to atr-exchange: a client for its HTTP API, and a launcher.

Names are imported when first used, because pytest loads this package in every run.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from atrx import models
    from atrx.client import Client
    from atrx.errors import ApiError, Error, FixError, LaunchError
    from atrx.events import Event, EventStream
    from atrx.exchange import Exchange
    from atrx.launcher import LaunchedExchange, launch
    from atrx.member import Member, Message

__all__ = [
    "ApiError", "Client", "Error", "Event", "EventStream", "Exchange", "FixError", "LaunchError",
    "LaunchedExchange", "Member", "Message", "launch", "models",
]  # fmt: skip

_HOMES = {
    "ApiError": "errors", "Client": "client", "Error": "errors", "Event": "events",
    "EventStream": "events", "Exchange": "exchange", "FixError": "errors", "LaunchError": "errors",
    "LaunchedExchange": "launcher", "Member": "member", "Message": "member", "launch": "launcher",
}  # fmt: skip

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name == "models":
            return import_module("atrx.models")
        if name not in _HOMES:
            raise AttributeError(f"module 'atrx' has no attribute {name!r}")
        return getattr(import_module(f"atrx.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
