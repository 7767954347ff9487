"""What quote files held, with what had to be assumed and skipped to read them."""

from collections import Counter, defaultdict

from service.engine.model.contract import Contract
from service.quote_files.tape import Tape


class Recording:
    def __init__(self, is_own_layout: bool = False) -> None:
        # Such a file keeps to the configuration's classes, markets and calendar.
        self.is_own_layout = is_own_layout
        self.is_dated = False  # if not, its times count from a midnight
        self.tape = Tape()
        self.contracts: list[Contract] = []
        self.markets: dict[str, int] = {}  # and each one's number on the tape
        self.prices: dict[str, set[int]] = defaultdict(set)  # by class
        self.files: list[str] = []
        self.columns: dict[str, None] = {}
        self.assumed: dict[str, None] = {}
        self.skipped: Counter[str] = Counter()  # by reason
        self.used_given_date = False
        # While files with no times are read: each series' and market's last time and figures.
        self.untimed: dict[tuple[str, str], tuple[int, tuple[int, ...]]] = {}
        self._series: dict[str, int] = {}

    def assume(self, what: str) -> None:
        self.assumed[what] = None

    def series_number(self, contract: Contract) -> int:
        number = self._series.setdefault(contract.symbol, len(self.contracts))
        if number == len(self.contracts):
            self.contracts.append(contract)
        return number

    def market_number(self, name: str) -> int:
        return self.markets.setdefault(name, len(self.markets))
