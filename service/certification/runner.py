"""Starts an exchange, and takes one client through the checks."""

import asyncio
import time
from contextlib import closing
from typing import Any

from service.certification import script
from service.certification.check import (
    Check,
    NotPassedError,
    NotReachedError,
    Result,
    Verdict,
    all_passed,
    tally,
)
from service.certification.desk import OTHER_ORDERS, REQUESTS, Desk, Tell
from service.certification.orders import set_market
from service.certification.settings import Settings
from service.errors import UserError
from service.scenario.temporary import temporary_venue
from service.system.listening import listen_for_fix

MAX_EVIDENCE = 20
MAX_MESSAGES = 2000  # that a report keeps of one check
_MOST_UNASKED = 5  # orders in the evidence of one check


async def run(
    settings: Settings, checks: list[Check], tell: Tell, stop: asyncio.Future[None]
) -> list[Result]:
    """There is a result for every check, even if `stop` ends the run early."""
    results = [Result(each) for each in checks]
    async with temporary_venue(settings.config()) as venue:
        await venue.start()
        if problem := venue.exchange.why_unlisted(settings.contract):
            raise UserError(f"--series: {problem}")
        desk = Desk(venue, settings, tell, results[0])
        await desk.controls.reset()
        await set_market(desk)
        listener, address = await listen_for_fix(
            venue.sequencer.reactor, settings.listen, venue.gateway.members.admit, "--listen"
        )
        with closing(listener):
            tell(script.opening(settings, address, checks))
            await _Run(desk, results, tell).until(stop)
    return results


def ending(results: list[Result]) -> dict[str, Any]:
    return {"event": "end", "passed": all_passed(results), "text": tally(results)}


class _Run:
    def __init__(self, desk: Desk, results: list[Result], tell: Tell) -> None:
        self._desk = desk
        self._waiting = list(results)  # the first is under way
        self._tell = tell
        self._since = 0
        self._began = time.monotonic()

    async def until(self, stop: asyncio.Future[None]) -> None:
        desk, failure = self._desk, self._desk.venue.failure
        tasks = [asyncio.create_task(desk.keep_watch()), asyncio.create_task(self._take_all())]
        endings: list[asyncio.Future[Any]] = [*tasks, stop, failure]
        try:
            await asyncio.wait(endings, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for task in tasks:
                task.cancel()
            outcomes = await asyncio.gather(*tasks, return_exceptions=True)
        faults = [each for each in outcomes if isinstance(each, Exception)]
        if failure.done() or faults:
            why = f"The exchange failed: {failure.result() if failure.done() else faults[0]!r}."
        elif stop.done():
            why = "The run was interrupted."
        else:
            why = f"The run could not go on after {desk.result.check.name}."
        while self._waiting:
            self._conclude(Verdict.NOT_REACHED, why)
        desk.close()

    async def _take_all(self) -> None:
        desk, is_first = self._desk, True
        while self._waiting and not desk.is_gone:
            desk.result = self._waiting[0]
            self._tell(script.heading(desk.result.check))
            try:
                if not is_first:
                    await self._prepare()
                self._conclude(Verdict.PASSED, await self._play(desk.result.check))
            except NotPassedError as error:
                self._conclude(error.verdict, str(error))
            is_first = False

    async def _prepare(self) -> None:
        try:
            await set_market(self._desk)
            await self._desk.mend()
        except NotPassedError as error:
            self._desk.is_gone = True
            raise NotReachedError(f"The check could not begin. {error}") from None
        self._desk.cited.clear()

    async def _play(self, check: Check) -> str:
        desk = self._desk
        desk.is_judging = True
        reason = await check.play(desk, *check.steps)
        if len(self._waiting) == 1:  # no later check would see a copy
            await desk.watch_for_copies()
        await desk.hear_out()
        return reason

    def _conclude(self, verdict: Verdict, reason: str) -> None:
        desk, log, result = self._desk, self._desk.log, self._waiting.pop(0)
        log.collect_failed_logons()
        desk.stop_judging()
        entries = log.entries[self._since :]
        counted = desk.cited.keys() | desk.repeats | desk.copies
        unasked = [
            e for e in entries if e.is_in(*REQUESTS, *OTHER_ORDERS) and e.index not in counted
        ]
        for entry in unasked:
            desk.note(f"No step was waiting for the {entry.name} in message {entry.seq}.")
        if orders := [each for each in unasked if each.type not in ("F", "G", "AC")]:
            desk.cite(*orders[:_MOST_UNASKED])
            count = "an order" if len(orders) == 1 else f"{len(orders)} orders"
            reason += f" The client also sent {count} that no step asked for."
        result.verdict, result.reason = verdict, log.clean(reason)
        result.seconds = time.monotonic() - self._began
        result.evidence = [log.show(desk.cited[at]) for at in sorted(desk.cited)[-MAX_EVIDENCE:]]
        result.messages = [log.show(each) for each in entries[-MAX_MESSAGES:]]
        if len(entries) > MAX_MESSAGES:
            result.told.append(f"Only the last {MAX_MESSAGES:,} messages are kept.")
        self._since, self._began = log.end, time.monotonic()
        desk.cited.clear()
        self._tell(result.as_event())
