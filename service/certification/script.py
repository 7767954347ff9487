"""The checks, in the order in which they run."""

from collections.abc import Iterator
from typing import Any

from service.certification import order_checks, recovery_checks, session_checks, steps
from service.certification.check import Check
from service.certification.settings import Settings
from service.config.reader import choice
from service.config.values import Address
from service.errors import UserError

CHECKS = (
    session_checks.logon,
    session_checks.test_request,
    order_checks.order_and_cancel,
    order_checks.fills,
    order_checks.replace,
    order_checks.refused_cancel,
    order_checks.refused_replace,
    order_checks.fill_during_replace,
    order_checks.repeated_report,
    order_checks.bust,
    order_checks.atr_cancel,
    recovery_checks.gap,
    recovery_checks.lost_report,
    recovery_checks.resend,
    recovery_checks.drop,
    session_checks.heartbeat,
    session_checks.silence,
    session_checks.exchange_logout,
    session_checks.logout,
)
NAMES = [each.name for each in CHECKS]


def choose(only: list[str], skip: list[str]) -> list[Check]:
    """Each item may hold several names, with commas between. Every run begins with a logon."""
    wanted, unwanted = _names(only, "--check"), _names(skip, "--skip")
    if CHECKS[0].name in unwanted:
        raise UserError(f"--skip: every run needs {CHECKS[0].name}")
    if both := sorted(wanted & unwanted):
        raise UserError(f"--check and --skip both name {both[0]}")
    chosen = (wanted or set(NAMES)) - unwanted | {CHECKS[0].name}
    return [each for each in CHECKS if each.name in chosen]


def _names(given: list[str], flag: str) -> set[str]:
    return {choice(name.strip(), NAMES, flag) for each in given for name in each.split(",")}


def opening(settings: Settings, address: Address, checks: list[Check]) -> dict[str, Any]:
    return {
        "event": "connect",
        "address": str(address),
        "host": address.host,
        "port": address.port,
        "version": settings.version,
        "dialect": settings.dialect,
        "sender": settings.sender,
        "target": settings.target,
        "needs_password": bool(settings.password),
        "series": settings.series,
        "wait_s": settings.wait_s,
        "checks": [each.name for each in checks],
    }


def heading(check: Check) -> dict[str, Any]:
    return {"event": "check", "check": check.name, "title": check.title, "text": check.passes_if}


def listing(settings: Settings, checks: list[Check]) -> Iterator[dict[str, Any]]:
    yield opening(settings, settings.listen, checks)
    for check in checks:
        yield heading(check)
        for step in check.steps:
            yield steps.as_event(check.name, step, settings)
