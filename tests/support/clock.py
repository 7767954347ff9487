"""The time of day as a venue sees it."""

from service.runtime import venue
from service.system import calendar


def set_time(monkeypatch, now_us):
    for module in (venue, calendar):
        monkeypatch.setattr(module, "now_us", now_us)
