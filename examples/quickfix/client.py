"""A small QuickFIX client. As a program, it sends the filings' order and prints the reports.

Start `atrx serve`, and then run: python client.py [SETTINGS]
"""

# ruff: noqa: N802  (QuickFIX names the callbacks)

import queue
import sys
import tempfile
import threading
import uuid
from collections import defaultdict
from contextlib import contextmanager
from pathlib import Path

import quickfix

SETTINGS = Path(__file__).with_name("client.cfg")
WAIT_S = 20
SIDES = {"buy": "1", "sell": "2"}
FINAL = {"2", "4", "8"}  # OrdStatus (39): filled, cancelled, rejected
DAY_ENDED = "the trading day has ended"  # the Text (58) of that Logout


def tags(message):
    pairs = (field.split("=", 1) for field in message.toString().split("\x01")[:-1])
    return {int(tag): value for tag, value in pairs}


class Client(quickfix.Application):
    def __init__(self):
        super().__init__()
        self.logged_on = threading.Event()
        self.admin_sent = []  # the MsgType of each session message that QuickFIX sent
        self._reports = defaultdict(queue.Queue)  # by ClOrdID
        self._sent = set()  # the ClOrdIDs of this run
        self._is_new_day = False

    def wait_for_logon(self):
        if not self.logged_on.wait(WAIT_S):
            raise TimeoutError(f"no Logon in {WAIT_S} s: is the exchange running? See its log")

    def send_order(self, side, quantity, series, price):
        """Sends a Day limit order, and returns its ClOrdID."""
        self.wait_for_logon()
        cl_ord_id = uuid.uuid4().hex[:20]
        self._reports[cl_ord_id] = queue.Queue()
        self._sent.add(cl_ord_id)
        order = quickfix.Message()
        order.getHeader().setField(quickfix.MsgType("D"))
        fields = {11: cl_ord_id, 55: series, 54: SIDES[side], 38: quantity, 40: 2, 44: price}
        # The ise dialect also needs these: automated, opening, an option, for a Customer.
        fields |= {21: 1, 77: "O", 167: "OPT", 204: 0}
        for tag, value in fields.items():
            order.setField(tag, str(value))
        order.setField(quickfix.TransactTime())
        quickfix.Session.sendToTarget(order, self.session)
        return cl_ord_id

    def next_report(self, cl_ord_id):
        try:
            return self._reports[cl_ord_id].get(timeout=WAIT_S)
        except queue.Empty:
            raise TimeoutError(f"no report on {cl_ord_id} in {WAIT_S} s") from None

    def reports_to_the_end(self, cl_ord_id):
        reports = [self.next_report(cl_ord_id)]
        while reports[-1][39] not in FINAL:
            reports.append(self.next_report(cl_ord_id))
        return reports

    def onCreate(self, session):
        self.session = session

    def onLogon(self, session):
        self.logged_on.set()

    def onLogout(self, session):
        self.logged_on.clear()
        if self._is_new_day:
            # Not by ResetSeqNumFlag (141), which gives up the reports that wait for us.
            self._is_new_day = False
            numbers = quickfix.Session.lookupSession(session)
            numbers.setNextSenderMsgSeqNum(1)
            numbers.setNextTargetMsgSeqNum(1)

    def toAdmin(self, message, session):
        fields = tags(message)
        self.admin_sent.append(fields[35])
        # The exchange's Logon has a low number if a day ended while we were away.
        is_too_low = fields[35] == "5" and "MsgSeqNum too low" in fields.get(58, "")
        self._is_new_day |= is_too_low and not self.logged_on.is_set()

    def fromAdmin(self, message, session):
        fields = tags(message)
        if fields[35] == "5":
            self.logged_on.clear()
            self._is_new_day |= fields.get(58) == DAY_ENDED
        if fields[35] in {"3", "5"} and 58 in fields:  # a Reject or a Logout says why
            print(f"The exchange says: {fields[58]}", file=sys.stderr)

    def toApp(self, message, session):
        fields = tags(message)
        if fields.get(43) == "Y" and fields.get(11) not in self._sent:
            # Resent after a day has ended, an earlier run's order would be taken as a new one.
            raise quickfix.DoNotSend()

    def fromApp(self, message, session):
        fields = tags(message)
        if fields[35] == "8":
            self._reports[fields[11]].put(fields)
        else:
            print(f"The exchange sent 35={fields[35]}: {fields.get(58, '')}", file=sys.stderr)


def read_settings(path, changes):
    """The dictionary is looked for from this file's folder upwards, so any directory will do."""
    lines = []
    for line in Path(path).read_text().splitlines():
        key, _, value = line.partition("=")
        if key == "DataDictionary":
            places = (folder / value for folder in (Path(), *Path(__file__).resolve().parents))
            line = f"{key}={next((each for each in places if each.is_file()), value)}"
        lines.append(f"{key}={changes.pop(key)}" if key in changes else line)
    lines += [f"{key}={value}" for key, value in changes.items()]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "client.cfg").write_text("\n".join(lines) + "\n")
        return quickfix.SessionSettings(str(Path(folder, "client.cfg")))


@contextmanager
def connect(path, **changes):
    """Yields a Client that has logged on with the settings in this file, but for `changes`."""
    client, settings = Client(), read_settings(path, changes)
    store = quickfix.FileStoreFactory(settings)
    initiator = quickfix.SocketInitiator(client, store, settings)
    initiator.start()
    try:
        client.wait_for_logon()
        yield client
    finally:
        initiator.stop()


def main():
    with connect(sys.argv[1] if len(sys.argv) > 1 else SETTINGS) as client:
        order = client.send_order("buy", 200, "XYZ301220C00050000", "1.20")
        for report in client.reports_to_the_end(order):
            if report[150] == "0":
                print("Accepted")
            elif report[150] in {"1", "2"}:
                print(f"Filled {report[32]} at {report[31]} on {report[30]}")
            else:
                print(report[58])


if __name__ == "__main__":
    try:
        main()
    except (OSError, quickfix.ConfigError) as error:
        sys.exit(str(error))
