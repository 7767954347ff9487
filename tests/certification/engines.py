"""The session half of a client: QuickFIX, or a small engine with habits, both good and bad."""

import asyncio
import time

import simplefix

from fix.values import timestamp
from service.wire.dialects import dialect_for
from service.wire.quickfix_xml import as_xml


def fields_of(text):
    pairs = [field.split("=", 1) for field in text.split("\x01")[:-1]]
    return {int(tag): value for tag, value in pairs}


class SmallEngine:
    def __init__(self, habits=(), heartbeat_s=30, logon=None):
        self.habits, self.heartbeat_s = set(habits), heartbeat_s
        self._logon = logon or {}
        self._writer = None
        self._tasks = []
        self._greeted = asyncio.Event()
        self._reset()

    def open(self, where):
        self._where = where

    def log_on(self, reset):
        self._tasks.append(asyncio.create_task(self._connect(reset)))

    def log_out(self):
        self._is_leaving = True
        if "hangs up" in self.habits:
            self._writer.close()
        else:
            self.send({35: "5"})

    async def reconnect(self):
        self.log_out()
        await self._tasks[-1]
        self._greeted.clear()
        self.log_on(False)
        await self._greeted.wait()

    def send(self, fields):
        self._sent[self._next_out] = fields
        self._write(fields, self._next_out)
        self._next_out += 1

    async def close(self):
        for task in self._tasks:
            task.cancel()
        for outcome in await asyncio.gather(*self._tasks, return_exceptions=True):
            assert not isinstance(outcome, Exception), outcome

    def _reset(self):
        self._next_in = self._next_out = 1
        self._sent = {}

    def _write(self, fields, seq):
        where, message = self._where, simplefix.FixMessage()
        head = {8: where["version"], 35: fields[35], 49: where["sender"], 56: where["target"]}
        head |= {34: seq, 52: timestamp(time.time_ns() // 1000)}
        if 43 in fields:
            head |= (
                {43: "Y"} if "omits OrigSendingTime" in self.habits else {43: "Y", 122: head[52]}
            )
        for tag, value in (head | fields).items():
            message.append_pair(tag, value)
        frame = message.encode()
        if "garbles orders" in self.habits and fields[35] == "D":
            frame = frame.replace(b"\x0154=1", b"\x0154=2")
        self._writer.write(frame)
        self._spoke = time.monotonic()

    async def _connect(self, reset):
        is_back = self._writer is not None
        reader, writer = await asyncio.open_connection(self._where["host"], self._where["port"])
        reset |= "resets at logon" in self.habits
        if reset or "forgets its numbers" in self.habits:
            self._reset()
        self._writer, self._held, self._asked_to = writer, {}, 0
        self._is_leaving, self._is_back = False, is_back
        self._heard, self._has_tested = time.monotonic(), False
        logon = {35: "A", 98: 0, 108: self.heartbeat_s} | ({141: "Y"} if reset else {})
        logon |= {789: self._next_in} if "states 789" in self.habits else {}
        self.send(logon | self._logon)
        timer, parser = asyncio.create_task(self._keep_alive()), simplefix.FixParser()
        try:
            while data := await reader.read(65536):
                parser.append_buffer(data)
                while (message := parser.get_message()) and not writer.is_closing():
                    self._heard, self._has_tested = time.monotonic(), False
                    self._receive(fields_of(message.encode(raw=True).decode("latin-1")))
        except ConnectionError:
            pass
        finally:
            timer.cancel()
            writer.close()

    async def _keep_alive(self):
        beats = "sends no Heartbeats" not in self.habits
        while self.heartbeat_s:
            await asyncio.sleep(self.heartbeat_s / 10)
            quiet = (time.monotonic() - self._heard) / self.heartbeat_s
            if quiet > 2.4 and self.habits.isdisjoint({"never tests", "never gives up"}):
                self._writer.close()
            elif quiet > 1.2 and not self._has_tested and "never tests" not in self.habits:
                self._has_tested = True
                self.send({35: "1", 112: "there?"})
            elif beats and time.monotonic() - self._spoke > self.heartbeat_s:
                self.send({35: "0"})

    def _receive(self, message):
        seq = int(message[34])
        if message[35] == "5" and (message.get(58, "").startswith("MsgSeqNum") or seq == 1):
            return
        if seq > self._next_in and "ignores gaps" in self.habits:
            self._next_in = seq
        if seq > self._next_in:
            self._held[seq] = message
            if message[35] == "A" and "states 789" in self.habits:
                self._asked_to = seq
            if self._next_in > self._asked_to:
                self._ask(seq)
        elif seq == self._next_in:
            while message:
                self._next_in += 1
                self._handle(message)
                message = self._held.pop(self._next_in, None)

    def _ask(self, seq):
        self._asked_to = seq
        if "asks one by one" in self.habits:
            for each in range(self._next_in, seq):
                self.send({35: "2", 7: each, 16: each})
        else:
            begin = self._next_in + ("asks for too little" in self.habits)
            self.send({35: "2", 7: begin, 16: seq - 1 if "asks for a range" in self.habits else 0})

    def _handle(self, message):
        kind, habits = message[35], self.habits
        if kind == "1":
            self.send({35: "0"} | ({} if "omits TestReqID" in habits else {112: message[112]}))
        elif kind == "2":
            self._resend(int(message[7]))
        elif kind == "4" and "ignores gap fills" not in habits:
            self._next_in = int(message[36])
        elif kind == "5":
            if not self._is_leaving and "hangs up" not in habits:
                self.send({35: "5"})
            self._writer.close()
        elif kind == "A" and self._is_back:
            self._greeted.set()
            if "sends orders again as new" in habits:
                self.trader.send_again_as_new()
            if "asks for status" in habits:
                self.trader.ask_for_status()
        elif kind == "8" and 19 in message and "rejects busts" in habits:
            self.send({35: "3", 45: message[34], 371: 19, 58: "Tag not defined"})
        elif kind in ("8", "9"):
            self.trader.on_report(message)

    def _resend(self, begin):
        end = self._next_out
        if "sends orders again as new" in self.habits:
            self.trader.send_again_as_new()
        if "ignores ResendRequests" in self.habits:
            return
        if "fills too far" in self.habits:
            self._next_out = end = end + 1
        if self.habits & {"only fills gaps", "fills too far"}:
            self._write({35: "4", 43: "Y", 123: "Y", 36: end}, begin)
            return
        for seq in range(begin, end):
            fields = self._sent[seq]
            if fields[35] not in "DFG":
                fields = {35: "4", 123: "Y", 36: seq + 1}
            elif "alters its copies" in self.habits:
                fields = fields | {38: 99}
            self._write(fields if "omits PossDupFlag" in self.habits else fields | {43: "Y"}, seq)


class QuickFixEngine:
    """Unmodified, and validating all that it receives against the dialect's dictionary."""

    heartbeat_s = 1

    def __init__(self, quickfix, folder):
        self._quickfix, self._folder = quickfix, folder
        self._initiator = None

    def open(self, where):
        quickfix, engine, loop = self._quickfix, self, asyncio.get_running_loop()

        class Application(quickfix.Application):
            def onCreate(self, session):  # noqa: N802
                engine.session = session

            def fromApp(self, message, session):  # noqa: N802
                loop.call_soon_threadsafe(engine.trader.on_report, fields_of(message.toString()))

            def ignore(self, *_):
                pass

            onLogon = onLogout = toAdmin = fromAdmin = toApp = ignore  # noqa: N815

        dictionary, path = (self._folder / f"{where['sender']}.{end}" for end in ("xml", "cfg"))
        dictionary.write_text(as_xml(dialect_for(where["version"], where["dialect"])))
        path.write_text(
            "[DEFAULT]\nConnectionType=initiator\nNonStopSession=Y\n"
            f"HeartBtInt={self.heartbeat_s}\n"
            "StartTime=00:00:00\nEndTime=00:00:00\nReconnectInterval=1\nSocketNodelay=Y\n"
            f"SocketConnectHost={where['host']}\nSocketConnectPort={where['port']}\n"
            f"DataDictionary={dictionary}\n[SESSION]\nBeginString={where['version']}\n"
            f"SenderCompID={where['sender']}\nTargetCompID={where['target']}\n"
        )
        self._parts = (
            Application(),
            quickfix.MemoryStoreFactory(),
            quickfix.SessionSettings(str(path)),
        )
        self._initiator = quickfix.SocketInitiator(*self._parts)
        self._initiator.start()

    def log_on(self, reset):
        """It reconnects by itself."""

    def log_out(self):
        self._quickfix.Session.lookupSession(self.session).logout()

    def send(self, fields):
        message = self._quickfix.Message()
        for tag, value in fields.items():
            (message.getHeader() if tag == 35 else message).setField(tag, str(value))
        self._quickfix.Session.sendToTarget(message, self.session)

    async def close(self):
        if self._initiator is not None:
            await asyncio.to_thread(self._initiator.stop)
