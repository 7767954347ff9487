"""Logging on and out, and keeping the line alive."""

import time

from fix import tags
from fix.wiretap import IN, OUT
from service.certification import steps
from service.certification.check import FailedError, NotReachedError, TimedOutError, check
from service.certification.desk import LOGOUT_TEXT, RECONNECT_ADVICE, Desk
from service.certification.steps import Step
from service.certification.wire import Entry
from service.gateway.faults import Fault

_SLACK_S = 2  # many engines count in whole seconds, and look at the clock once a second
_MOST_RESTARTS = 3


@check(
    "logon",
    "Logon",
    "The exchange accepts the client's Logon, and the client accepts the answer.",
    steps.LOG_ON,
)
async def logon(desk: Desk, step: Step) -> str:
    def advise(entry: Entry) -> None:
        if entry.is_in("A") and entry.seq > 1:
            desk.note("This exchange is new, and counts from 1. Has your client kept old numbers?")

    desk.watchers.append(advise)
    since, deadline = desk.ask(step), time.monotonic() + desk.settings.wait_s
    while time.monotonic() < deadline:
        try:
            await desk.await_logon(since, deadline - time.monotonic())
        except TimedOutError:
            break
        greeting = desk.logon, desk.log.last(lambda each: each.is_out("A"))
        answer = await desk.ping()
        if answer is None or (not answer.is_disconnection and await desk.has_caught_up(answer)):
            desk.answers_tests = answer is not None
            desk.cite(*greeting)
            return f"The client logged on, with a HeartBtInt (108) of {desk.heartbeat_s}."
    desk.is_gone = True
    endings = desk.log.since(since, lambda each: each.is_disconnection)
    if not endings:
        raise TimedOutError(f"No Logon came in {desk.settings.wait_s:g} s. {RECONNECT_ADVICE}")
    desk.cite(*desk.log.since(since, lambda each: each.connection == endings[-1].connection))
    raise FailedError(f"The client left as soon as it had logged on. {endings[-1].text}.")


@check(
    "test-request",
    "A TestRequest",
    "The client answers with a Heartbeat that repeats TestReqID (112).",
    steps.wait("The exchange sends a TestRequest."),
)
async def test_request(desk: Desk, step: Step) -> str:
    since = desk.ask(step)
    for _ in range(_MOST_RESTARTS):
        answer = await desk.ping()
        if answer is None or not answer.is_disconnection:
            break
        await desk.be_logged_on()
    desk.cite(*desk.log.since(since, lambda each: each.is_out("1") or each.is_in("0")))
    desk.answers_tests = answer is not None and answer.is_in("0")
    if not desk.answers_tests:
        waited = f"{desk.settings.answer_s:g} s"
        raise FailedError(f"No Heartbeat with our TestReqID (112) came in {waited}.")
    return "The Heartbeat repeats our TestReqID (112)."


@check(
    "heartbeat",
    "An idle line",
    f"The client is never quiet for longer than 1.2 times its HeartBtInt (108), plus {_SLACK_S} s.",
    steps.wait("Leave your client idle for one heartbeat interval."),
)
async def heartbeat(desk: Desk, step: Step) -> str:
    interval_s = _interval(desk)
    limit_s, began = 1.2 * interval_s + _SLACK_S, time.monotonic()
    desk.ask(step)
    desk.note(f"With a HeartBtInt (108) of {interval_s}, this takes up to {limit_s:g} s.")
    while True:
        last = desk.log.last(lambda each: each.is_in_session and each.way == IN)
        found = await desk.first(
            last.index + 1,
            lambda each: each.is_disconnection or (each.is_in_session and each.way == IN),
            last.at_s + limit_s - time.monotonic(),
        )
        if found is None:
            desk.cite(last)
            raise FailedError(f"The client sent nothing for {limit_s:g} s after this message.")
        if found.is_in("0") and not found.get(tags.TEST_REQ_ID):
            desk.cite(last, found)
            return f"The client sent a Heartbeat after {found.at_s - last.at_s:.1f} s of quiet."
        if found.is_disconnection:
            if time.monotonic() > began + _MOST_RESTARTS * limit_s:
                desk.cite(found)
                raise FailedError("The client keeps disconnecting while it is idle.")
            await desk.settle()
        elif found.at_s - max(began, desk.logon.at_s) > limit_s:
            desk.cite(last, found)
            return f"The client sent other messages for {limit_s:g} s, and so needed no Heartbeat."


@check(
    "silence",
    "A silent exchange",
    "The client notices that Heartbeats have stopped, and ends the connection. It has twice its"
    f" HeartBtInt (108), plus {_SLACK_S} s, to send a TestRequest, and as long again to leave.",
    steps.wait("The exchange falls silent. Leave your client to notice and disconnect."),
)
async def silence(desk: Desk, step: Step) -> str:
    interval_s = _interval(desk)
    limit_s = 2 * interval_s + _SLACK_S
    desk.member.faults.set(Fault("silent"))
    await desk.venue.sequencer.committed()
    since = desk.ask(step)
    desk.note(f"With a HeartBtInt (108) of {interval_s}, this takes up to {2 * limit_s} s.")

    def last_word() -> Entry:
        return desk.log.last(lambda e: e.is_in_session and e.way == OUT and e.type != "5")

    def leaves(entry: Entry) -> bool:
        return entry.is_disconnection or entry.is_in("5")

    began = last_word()
    desk.cite(began)
    test = await desk.first(since, lambda each: each.is_in("1") or leaves(each), limit_s)
    ending = test and await desk.first(since, leaves, limit_s)
    desk.cite(*filter(None, [test, ending]))
    if ending is None and last_word() is not began:
        raise NotReachedError("The client kept sending requests, whose answers broke the silence.")
    if test is None:
        raise FailedError(f"The client sent no TestRequest in {limit_s} s of silence.")
    if ending is None:
        raise FailedError(f"The client was still connected {limit_s} s after its TestRequest.")
    quiet_s = ending.at_s - began.at_s
    if quiet_s < interval_s:
        raise FailedError(f"The client left after {quiet_s:.1f} s, before a Heartbeat was due.")
    await _let_it_go(desk, since)
    how = "sent a TestRequest, and left" if test.is_in("1") else "left, with no TestRequest,"
    return f"The client {how} after {quiet_s:.1f} s of silence."


@check(
    "exchange-logout",
    "The exchange logs out",
    "The client answers a Logout with its own, before the exchange disconnects 2 s later.",
    steps.wait("The exchange sends a Logout."),
)
async def exchange_logout(desk: Desk, step: Step) -> str:
    since, wire = desk.ask(step), desk.venue.sequencer.reactor.wire_of(desk.session)
    if wire is None:
        raise NotReachedError("The client had already disconnected.")
    wire.logout(LOGOUT_TEXT)
    await _let_it_go(desk, since)
    desk.cite(*desk.log.since(since, lambda each: each.type == "5" or each.is_disconnection))
    if not desk.log.since(since, lambda each: each.is_in("5")):
        raise FailedError("The connection ended with no Logout from the client.")
    return "The client answered the Logout."


@check(
    "logout",
    "The client logs out",
    "The client sends a Logout before it disconnects.",
    Step("logout", "Log out."),
)
async def logout(desk: Desk, step: Step) -> str:
    since, wait_s = desk.ask(step), desk.settings.wait_s
    ending = await desk.first(since, lambda each: each.is_disconnection or each.is_in("5"), wait_s)
    if ending is None:
        raise TimedOutError(f"No Logout came in {wait_s:g} s.")
    await _let_it_go(desk, since)
    desk.cite(ending, *desk.log.since(since, lambda each: each.is_out("5")))
    if ending.is_disconnection:
        raise FailedError("The client disconnected without a Logout.")
    return "The client logged out."


def _interval(desk: Desk) -> int:
    if desk.heartbeat_s <= 0:
        raise NotReachedError(
            "A HeartBtInt (108) of 0 turns Heartbeats off, so there is nothing to judge. Log on"
            f" with another, or give --skip {desk.result.check.name}."
        )
    return desk.heartbeat_s


async def _let_it_go(desk: Desk, since: int) -> None:
    longest_s = desk.settings.answer_s + desk.venue.config.fix.logout_timeout_ms / 1000
    await desk.first(since, lambda each: each.is_disconnection, longest_s)
