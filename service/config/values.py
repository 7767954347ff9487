"""The kinds of value that a file may hold, each read exactly or refused with the reason."""

import ipaddress
import re
from datetime import date, datetime, time, tzinfo
from decimal import Decimal
from typing import Self

from fix.values import parse_count, parse_scaled
from service.config.textfile import parse_day
from service.engine.model.contract import MAX_STRIKE, parse_occ
from service.engine.model.prices import MAX_PRICE

_MAX_EXPONENT = 30  # 1e999999999 must not be written out in full
_HOST_NAME = re.compile(r"(?:[A-Za-z0-9_-]{1,63}\.)*[A-Za-z0-9_-]{1,63}\.?")


def _scaled(value: object, places: int, highest: int, what: str) -> int:
    text = str(value).strip()
    if isinstance(value, Decimal) and abs(value.adjusted()) <= _MAX_EXPONENT:
        text = format(value, "f")
    scaled = parse_scaled(text, places)
    if scaled is not None and scaled > highest:
        raise ValueError(f"{text[:40]!r} is above the limit of {Decimal(highest).scaleb(-places)}")
    if scaled is None or scaled < 0:
        raise ValueError(f"{text[:40]!r} is not {what}")
    return scaled


def _is_host(text: str) -> bool:
    try:
        ipaddress.ip_address(text)
    except ValueError:
        return _HOST_NAME.fullmatch(text) is not None
    return True


def day_number(day: date) -> int:
    return day.year * 10_000 + day.month * 100 + day.day


def day_of(number: int) -> date:
    return date(number // 10_000, number // 100 % 100, number % 100)


class Cents(int):
    @classmethod
    def parse(cls, value: object) -> Self:
        return cls(_scaled(value, 2, MAX_PRICE, 'a price in whole cents, such as "0.15"'))


class BasisPoints(int):
    """Written as a percentage."""

    @classmethod
    def parse(cls, value: object) -> Self:
        return cls(_scaled(value, 2, 10_000, "a percentage from 0 to 100"))


class Speed(int):
    """In thousandths of the recorded speed."""

    @classmethod
    def parse(cls, value: object) -> Self:
        speed = _scaled(value, 3, 10**9, "a speed from 0.001 to 1000000")
        if speed == 0:
            raise ValueError("a speed must be above zero")
        return cls(speed)


class Strike(int):
    """In thousandths of a dollar."""

    @classmethod
    def parse(cls, value: object) -> Self:
        strike = _scaled(value, 3, MAX_STRIKE, "a strike with at most three decimals")
        if strike == 0:
            raise ValueError("a strike must be above zero")
        return cls(strike)


class Day(int):
    """As YYYYMMDD."""

    @classmethod
    def parse(cls, value: object) -> Self:
        day = value if isinstance(value, date) else parse_day(str(value))
        if not 2000 <= day.year <= 2099:
            raise ValueError(f"{day} is outside the years 2000 to 2099 that an OCC symbol can hold")
        return cls(day_number(day))


class TimeOfDay(int):
    """In seconds after midnight."""

    @classmethod
    def parse(cls, value: object) -> Self:
        text = str(value).strip()
        try:
            moment = time.fromisoformat(f"0{text}" if text[1:2] == ":" else text)
        except ValueError:
            raise ValueError(f'{text!r} is not a 24-hour time such as "16:15"') from None
        if moment.tzinfo is not None:
            raise ValueError(f"{text!r} must have no offset: time_zone gives it")
        return cls(moment.hour * 3600 + moment.minute * 60 + moment.second)


class Symbol(str):
    """A series, by its OCC symbol without the padding."""

    @classmethod
    def parse(cls, value: object) -> Self:
        contract = parse_occ(str(value).strip().upper())
        if contract is None or contract.strike == 0:
            raise ValueError(f"{value!r} is not an OCC symbol such as XYZ301220C00050000")
        Day.parse(contract.expiry)
        return cls(contract.symbol)


class Bands:
    """ATR amounts by reference price: one amount, or `[{from = 0, amount = 0.15}, ...]`."""

    def __init__(self, *bands: tuple[int, int]) -> None:
        self.bands = bands

    @classmethod
    def parse(cls, value: object) -> Self:
        bands = []
        for band in value if isinstance(value, list) else [{"from": 0, "amount": value}]:
            if not isinstance(band, dict) or {key.lower() for key in band} != {"from", "amount"}:
                raise ValueError("each band must be written {from = 0, amount = 0.15}")
            band = {key.lower(): each for key, each in band.items()}
            bands.append((int(Cents.parse(band["from"])), int(Cents.parse(band["amount"]))))
        starts = [start for start, _ in bands]
        if starts[:1] != [0] or starts != sorted(set(starts)):
            raise ValueError("bands must start from 0 and rise")
        if any(amount == 0 for _, amount in bands):
            raise ValueError("an amount must be above zero")
        return cls(*bands)


class Address:
    def __init__(self, host: str, port: int) -> None:
        self.host = host
        self.port = port

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def is_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host.lower() == "localhost"

    @classmethod
    def parse(cls, value: object) -> Self:
        host, _, port = str(value).strip().rpartition(":")
        host = host.strip("[]")
        if not _is_host(host) or not 0 <= parse_count(port) <= 65535:
            raise ValueError(f"{value!r} is not an address of the form HOST:PORT")
        return cls(host, int(port))


class Network:
    def __init__(self, network: ipaddress.IPv4Network | ipaddress.IPv6Network) -> None:
        self._network = network

    def holds(self, address: str) -> bool:
        peer = ipaddress.ip_address(address.partition("%")[0])
        return (getattr(peer, "ipv4_mapped", None) or peer) in self._network

    @classmethod
    def parse(cls, value: object) -> Self:
        return cls(ipaddress.ip_network(str(value).strip(), strict=False))


class Moment:
    """A date and a time of day. Without a zone, it is in the schedule's."""

    def __init__(self, when: datetime) -> None:
        self.when = when

    def __str__(self) -> str:
        return self.when.isoformat(" ")

    def in_us(self, zone: tzinfo) -> int:
        when = self.when if self.when.tzinfo else self.when.replace(tzinfo=zone)
        return round(when.timestamp() * 1_000_000)

    @classmethod
    def parse(cls, value: object) -> Self:
        """A date alone means 09:30."""
        text = " ".join(str(value)[:60].split())
        day, _, clock = re.sub("(?<=[0-9])[Tt](?=[0-9])", " ", text).partition(" ")
        try:
            time_of_day = time.fromisoformat(re.sub("^(?=[0-9]:)", "0", clock.upper()) or "09:30")
        except ValueError:
            raise ValueError(f'{text!r} is not written like "2024-11-04 09:30"') from None
        return cls(datetime.combine(day_of(Day.parse(day)), time_of_day))
