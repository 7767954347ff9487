"""Gaps, resends and a lost connection."""

from fix import compose, tags
from fix.values import parse_count
from service.certification import steps
from service.certification.check import FailedError, check
from service.certification.desk import Desk
from service.certification.orders import Order
from service.certification.steps import SELL_FILLED, Step, buy
from service.certification.wire import Entry, label
from service.gateway.faults import Fault

_GRACE_S = 1.0  # an engine may answer a TestRequest out of turn, and only then ask for the gap
_SKIPPED = 3
_MOST_TURNS = 20  # of the client, to ask for one gap
_MOST_AWAITED = 1000  # of the numbers that we ask for: a client may have jumped far ahead
# Length, checksum, encryption, signature, times, flags and LastMsgSeqNumProcessed.
_MAY_CHANGE_IN_A_RESEND = {9, 10, 90, 91, 89, 93, 52, 122, 43, 97, 369}


@check(
    "gap",
    "A gap in the exchange's numbers",
    "The client asks for every missing number, and carries on after the gap fill.",
    steps.wait(f"The exchange skips {_SKIPPED} sequence numbers."),
)
async def gap(desk: Desk, step: Step) -> str:
    since, first = desk.ask(step), desk.session.next_out
    desk.session.skip(_SKIPPED)
    await _await_recovery(desk, since, range(first, first + _SKIPPED))
    return f"The client asked for {first} to {first + _SKIPPED - 1}, and carried on."


@check(
    "lost-report",
    "A lost report",
    "The client asks for a fill that never arrived, and counts it when it is resent.",
    buy(21, 50),
    SELL_FILLED,
)
async def lost_report(desk: Desk, new: Step, follow_up: Step) -> str:
    order = await Order.ask_for(desk, new)
    await order.fill(3)
    await desk.settle()
    desk.cite(*order.reports())
    since, lost = desk.log.end, desk.session.next_out
    desk.member.faults.set(Fault("lose"))
    await order.fill(7)
    desk.member.faults.set(Fault())
    await _await_recovery(desk, since, range(lost, lost + 1))
    mistakes = {3: "The resent fill, which has PossDupFlag (43), was not counted."}
    return await order.follow_up(follow_up, 3 + 7, mistakes)


async def _await_recovery(desk: Desk, since: int, numbers: range) -> None:
    """The client may ask in parts, or in a new Logon."""
    missing, answer_s = set(numbers), desk.settings.answer_s
    answers, seconds, read = desk.send_test(), answer_s, since
    await desk.venue.sequencer.committed()
    desk.cite(*desk.log.since(since, lambda each: each.is_out("1"))[:1])

    def matters(entry: Entry) -> bool:
        return entry.is_in("2", "A") or answers(entry) or entry.is_disconnection

    for _ in range(_MOST_TURNS):
        if not missing or not (entry := await desk.first(read, matters, seconds)):
            break
        read = entry.index + 1
        desk.cite(entry)
        seconds = min(_GRACE_S, answer_s) if answers(entry) else answer_s
        if entry.is_disconnection:
            await desk.be_logged_on()
        elif entry.get(tags.RESET_SEQ_NUM_FLAG) == "Y":
            raise FailedError("The client reset the numbers, which gives up the missing messages.")
        begin = parse_count(
            entry.get(tags.BEGIN_SEQ_NO) or entry.get(tags.NEXT_EXPECTED_MSG_SEQ_NUM)
        )
        end = parse_count(entry.get(tags.END_SEQ_NO))
        if begin > 0:
            missing = {each for each in missing if each < begin or 0 < end < each}
    if missing:
        listed = ", ".join(map(str, sorted(missing)))
        raise FailedError(f"The client sent no ResendRequest for MsgSeqNum {listed}.")
    await desk.venue.sequencer.committed()
    desk.cite(*desk.log.since(since, lambda each: each.is_out("4"))[:1])
    await desk.settle()


@check(
    "resend",
    "The exchange asks for a resend",
    "The client repeats its order under the old number with PossDupFlag (43) and the same"
    " contents, or sends a gap fill that covers only what it has sent."
    " It does not send the order as a new one.",
    buy(22, 50),
    steps.wait("The exchange asks for that order again."),
)
async def resend(desk: Desk, new: Step, waiting: Step) -> str:
    order = await Order.ask_for(desk, new)
    await desk.settle()
    logon = desk.logon
    was_reset = logon.index > order.request.index and logon.seq == 1
    begin = 1 if was_reset else order.request.seq
    end, since = desk.session.next_in, desk.ask(waiting)
    missing = set(range(begin, end)[:_MOST_AWAITED])
    desk.send("2", compose.resend_request(begin))
    await desk.venue.sequencer.committed()
    desk.cite(*desk.log.since(since, lambda each: each.is_out("2")))
    how, asked_at = "a gap fill", since

    def repeats(entry: Entry) -> bool:
        return entry.is_in("4") or (entry.is_in(entry.type) and entry.is_poss_dup)

    while missing and (entry := await desk.first(since, repeats, desk.settings.answer_s)):
        since = entry.index + 1
        desk.cite(entry)
        if entry.type != "4":
            if tags.ORIG_SENDING_TIME not in entry.fields:
                raise FailedError("The repeated message has no OrigSendingTime (122).")
            if entry.type == "D" and entry.seq >= end:
                raise FailedError("The order was repeated under a new MsgSeqNum (34).")
            _compare_with_original(desk, entry, (logon if was_reset else order.request).index)
            missing.discard(entry.seq)
            how = "the order and PossDupFlag (43)" if entry.type == "D" else how
        elif entry.get(tags.GAP_FILL_FLAG) == "Y":
            following = parse_count(entry.get(tags.NEW_SEQ_NO))
            meanwhile = desk.log.entries[asked_at : entry.index]
            unused = max([end, *(each.seq + 1 for each in meanwhile if _is_first_sending(each))])
            if following > unused:
                raise FailedError(
                    f"The gap fill's NewSeqNo (36) is {following}, but the client had sent nothing"
                    f" beyond {unused - 1}. It should be {unused} at most."
                )
            missing = {each for each in missing if not entry.seq <= each < following}
        else:
            raise FailedError("The SequenceReset has no GapFillFlag (123), which a resend needs.")
    if missing:
        raise FailedError(f"The client neither resent nor gap-filled MsgSeqNum {min(missing)}.")
    await desk.watch_for_copies()
    return f"The client answered with {how}, and sent no new order."


def _is_first_sending(entry: Entry) -> bool:
    return entry.is_in(entry.type) and not entry.is_poss_dup


def _compare_with_original(desk: Desk, copy: Entry, since: int) -> None:
    for original in desk.log.since(since, lambda e: _is_first_sending(e) and e.seq == copy.seq)[:1]:
        changes = [
            f"{label(tag)} is {copy.get(tag) or 'missing'},"
            f" and was {original.get(tag) or 'missing'}"
            for tag in sorted({*original.fields, *copy.fields} - _MAY_CHANGE_IN_A_RESEND)
            if not steps.is_same(copy.get(tag), original.get(tag))
        ]
        if changes:
            desk.cite(original)
            raise FailedError(f"The copy of message {copy.seq} differs: {'; '.join(changes)}.")


@check(
    "drop",
    "A dropped connection",
    "The client logs on again, learns of a fill made while it was away, and does not send its"
    " order again as a new one.",
    buy(23, 50),
    Step(
        "logon", "The exchange has cut the line. Log on again, if your client does not by itself."
    ),
    SELL_FILLED,
)
async def drop(desk: Desk, new: Step, logon: Step, follow_up: Step) -> str:
    order = await Order.ask_for(desk, new)
    await order.fill(5)
    await desk.settle()
    since = desk.log.end
    desk.cut_line()
    await order.fill(9)  # in the same turn, before even the quickest client is back
    await desk.first(since, lambda each: each.is_disconnection, desk.settings.answer_s)
    desk.ask(logon)
    await desk.await_logon(since, desk.settings.wait_s)
    await desk.settle()
    desk.cite(*desk.log.since(since, lambda e: e.is_disconnection or e.type in ("A", "2", "H")))
    hint = "The fill that was made while the client was away is missing."
    if desk.logon.get(tags.RESET_SEQ_NUM_FLAG) == "Y":
        hint += " ResetSeqNumFlag (141) gave up its resend."
    reason = await order.follow_up(follow_up, 5 + 9, {5: hint})
    await desk.watch_for_copies()
    return reason
