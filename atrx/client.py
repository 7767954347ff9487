"""A method for each route of the HTTP API.

To add one, write a method that passes its fields to `_ask`, and add its answer to `models`.
"""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Literal, TypeVar
from zoneinfo import ZoneInfo

from atrx import models as m
from atrx._http import NULL, Request, Transport
from atrx.events import EventStream

T = TypeVar("T")

Price = str | Decimal | int | float  # in dollars
QuoteSide = tuple[int, Price]  # a size and a price
OrderId = int | str  # OrderID (37), as a FIX message has it or as a number
Category = Literal["non_penny", "penny", "all_penny"]
TimeInForce = Literal["day", "gtc", "opg", "ioc", "fok"]
MarketMode = Literal["fill", "short_fill", "reject", "delay", "silent", "disconnect"]
SessionMode = Literal[
    "normal", "reject", "reject_cancel", "delay", "pending", "duplicate", "lose", "garble", "silent"
]
Instruction = Literal[
    "all_or_none", "iso", "do_not_route", "skip_flash", "sweep", "add_liquidity", "reprice",
    "refill_each_trade",
]  # fmt: skip


class Client:
    """Each method raises ApiError if it is refused. An argument of None leaves the default."""

    def __init__(
        self, url: str = "http://127.0.0.1:8080", token: str | None = None, timeout: float = 60
    ) -> None:
        self._transport = Transport(url, token, timeout)
        self._timeout = timeout
        self.http_url = self._transport.url

    def __repr__(self) -> str:
        return f"<{type(self).__name__} at {self.http_url}>"

    def _ask(self, kind: type[T], method: str, route: str, /, **fields: object) -> T:
        __tracebackhide__ = True
        return self._transport.ask(kind, Request(method, route, fields))

    def _do(self, method: str, route: str, /, **fields: object) -> m.Done:
        __tracebackhide__ = True
        return self._ask(m.Done, method, route, **fields)

    # Look

    def health(self) -> m.Health:
        """An exchange that is not serving says why, and that is no error."""
        return self._transport.ask(m.Health, Request("GET", "/health", {}), accepts=(200, 503))

    def metrics(self) -> str:
        """In Prometheus's text format."""
        return self._ask(str, "GET", "/metrics")

    def openapi(self) -> dict[str, Any]:
        return self._ask(dict[str, Any], "GET", "/openapi.json")

    def events(self, *, quotes: bool = False) -> EventStream:
        """Returns once subscribed. `quotes` adds market makers' routine requotes."""
        request = Request("GET", "/api/events", {"quotes": quotes})
        return EventStream(self._transport, request, self._timeout)

    def status(self) -> m.Status:
        return self._ask(m.Status, "GET", "/api/status")

    def orders(
        self,
        *,
        session: str | None = None,
        symbol: str | None = None,
        cl_ord_id: str | None = None,
        open: bool | None = None,
        before: int | None = None,
        limit: int | None = None,
    ) -> m.OrderPage:
        """Today's, newest first. `cl_ord_id` needs `session`."""
        filters = {"session": session, "symbol": symbol, "cl_ord_id": cl_ord_id, "open": open}
        return self._ask(m.OrderPage, "GET", "/api/orders", before=before, limit=limit, **filters)

    def order(self, order_id: OrderId) -> m.OrderStory:
        """With each decision on it."""
        return self._ask(m.OrderStory, "GET", "/api/orders/{order_id}", order_id=order_id)

    def search(
        self,
        *,
        cl_ord_id: str | None = None,
        order_id: OrderId | None = None,
        session: str | None = None,
        symbol: str | None = None,
        state: Literal["open", "filled", "cancelled", "rejected"] | None = None,
        before: int | None = None,
        limit: int | None = None,
    ) -> m.Found:
        """Today's orders that match all that is given, and the Rejects of a `cl_ord_id`."""
        names = {"cl_ord_id": cl_ord_id, "order_id": order_id, "session": session, "symbol": symbol}
        page = {"before": before, "limit": limit}
        return self._ask(m.Found, "GET", "/api/search", state=state, **names, **page)

    def chain(
        self,
        symbol: str,
        *,
        expiry: str | date | None = None,
        around: Price | None = None,
        strikes: int | None = None,
    ) -> m.Chain:
        """Some strikes of one expiry of a class: by default the nearest, at the money."""
        window = {"expiry": expiry and str(expiry), "around": around, "strikes": strikes}
        return self._ask(m.Chain, "GET", "/api/chains/{symbol}", symbol=symbol, **window)

    def listed_series(self, *, offset: int | None = None, limit: int | None = None) -> m.SeriesPage:
        return self._ask(m.SeriesPage, "GET", "/api/series", offset=offset, limit=limit)

    def series(self, symbol: str, *, depth: int | None = None) -> m.Series:
        """Its NBBO, away quotes, book and auctions."""
        route = "/api/series/{occ_symbol}"
        return self._ask(m.Series, "GET", route, occ_symbol=symbol, depth=depth)

    def strategies(
        self, *, offset: int | None = None, limit: int | None = None, depth: int | None = None
    ) -> list[m.Strategy]:
        page = {"offset": offset, "limit": limit}
        return self._ask(list[m.Strategy], "GET", "/api/strategies", depth=depth, **page)

    def auctions(self, *, offset: int | None = None, limit: int | None = None) -> list[m.Auction]:
        return self._ask(list[m.Auction], "GET", "/api/auctions", offset=offset, limit=limit)

    def children(
        self, *, in_doubt: bool | None = None, offset: int | None = None, limit: int | None = None
    ) -> list[m.Child]:
        page = {"offset": offset, "limit": limit}
        return self._ask(list[m.Child], "GET", "/api/children", in_doubt=in_doubt, **page)

    def sessions(self, *, offset: int | None = None, limit: int | None = None) -> list[m.Session]:
        return self._ask(list[m.Session], "GET", "/api/sessions", offset=offset, limit=limit)

    def markets(self) -> list[m.Market]:
        return self._ask(list[m.Market], "GET", "/api/markets")

    def messages(self, *, after: int | None = None, limit: int | None = None) -> list[m.FixMessage]:
        """Members' recent FIX messages, oldest first. To follow, pass the last `id` as `after`."""
        return self._ask(list[m.FixMessage], "GET", "/api/messages", after=after, limit=limit)

    def session_messages(
        self, session: str, *, after: int | None = None, limit: int | None = None
    ) -> list[m.FixMessage]:
        route, page = "/api/sessions/{session}/messages", {"after": after, "limit": limit}
        return self._ask(list[m.FixMessage], "GET", route, session=session, **page)

    # Trades

    def trades(
        self,
        *,
        session: str | None = None,
        symbol: str | None = None,
        before: int | None = None,
        limit: int | None = None,
    ) -> m.TradePage:
        """Today's, newest first, as they stand after busts and corrections."""
        filters = {"session": session, "symbol": symbol}
        return self._ask(m.TradePage, "GET", "/api/trades", before=before, limit=limit, **filters)

    def bust(self, exec_id: str | int) -> m.Trade:
        """By the ExecID (17) of any party's report."""
        return self._ask(m.Trade, "POST", "/api/fills/{exec_id}/bust", exec_id=exec_id)

    def correct(
        self, exec_id: str | int, *, price: Price | None = None, quantity: int | None = None
    ) -> m.Trade:
        route = "/api/fills/{exec_id}/correct"
        return self._ask(m.Trade, "POST", route, exec_id=exec_id, price=price, quantity=quantity)

    # Operate

    def halt(self, symbol: str) -> m.Done:
        """A class or a series."""
        return self._do("PUT", "/api/halts/{symbol}", symbol=symbol)

    def resume(self, symbol: str) -> m.Done:
        return self._do("DELETE", "/api/halts/{symbol}", symbol=symbol)

    def set_atr(
        self,
        category: Category,
        amount: Price | None = None,
        *,
        bands: Sequence[tuple[Price, Price]] | None = None,
    ) -> m.Done:
        """One amount, or bands: each the reference price that it starts from, and its amount."""
        spelt = None if bands is None else [{"from": at, "amount": each} for at, each in bands]
        return self._do("PUT", "/api/atr/{category}", category=category, amount=amount, bands=spelt)

    def set_price_levels(self, symbol: str, price_levels: int) -> m.Done:
        route = "/api/classes/{symbol}/price-levels"
        return self._do("PUT", route, symbol=symbol, price_levels=price_levels)

    def exclude(self, market: str) -> m.Done:
        """Takes a market out of the NBBO and routing."""
        return self._do("PUT", "/api/exclusions/{market}", market=market)

    def include(self, market: str) -> m.Done:
        return self._do("DELETE", "/api/exclusions/{market}", market=market)

    def kill(self, firm: str) -> m.Done:
        """Cancels a firm's orders and quotes, and refuses new ones."""
        return self._do("PUT", "/api/kill-switches/{firm}", firm=firm)

    def lift_kill(self, firm: str) -> m.Done:
        return self._do("DELETE", "/api/kill-switches/{firm}", firm=firm)

    def set_risk_limits(self, firm: str, limits: Sequence[m.RiskLimit]) -> m.Done:
        return self._do("PUT", "/api/risk-limits/{firm}", firm=firm, limits=limits)

    def disconnect(self, session: str) -> m.Done:
        """Logs a member out."""
        return self._do("POST", "/api/sessions/{session}/disconnect", session=session)

    def reset_session(self, session: str) -> m.Done:
        """Restarts a disconnected session's sequence numbers."""
        return self._do("POST", "/api/sessions/{session}/reset", session=session)

    def resolve_child(self, child_id: str, quantity: int, price: Price | None = None) -> m.Done:
        """Ends a child order in doubt. `quantity` is what was filled beyond the known fills."""
        route = "/api/children/{child_id}/resolve"
        return self._do("POST", route, child_id=child_id, quantity=quantity, price=price)

    def end_of_day(self) -> m.DayEnded:
        return self._ask(m.DayEnded, "POST", "/api/end-of-day")

    # Play

    def playing(self) -> m.Playing:
        return self._ask(m.Playing, "GET", "/api/play")

    def pause_playing(self) -> m.Playing:
        return self._ask(m.Playing, "POST", "/api/play/pause")

    def resume_playing(self) -> m.Playing:
        return self._ask(m.Playing, "POST", "/api/play/resume")

    def set_play_speed(self, speed: float) -> m.Playing:
        return self._ask(m.Playing, "PUT", "/api/play/speed", speed=speed)

    # Test. Each returns once it has taken effect.

    def quote(
        self, market: str, series: str, bid: QuoteSide | None = None, offer: QuoteSide | None = None
    ) -> m.Done:
        """Each side is a size and a price; one left out is withdrawn. `ISE` is our own book."""
        sides = _sides(bid, offer)
        return self._do("POST", "/api/test/quotes", market=market, series=series, **sides)

    def quote_in_next_flash(
        self, market: str, series: str, bid: QuoteSide | None = None, offer: QuoteSide | None = None
    ) -> m.Done:
        sides = _sides(bid, offer)
        return self._do("POST", "/api/test/flash-quotes", market=market, series=series, **sides)

    def respond_to_next_auction(
        self, quantity: int, price: Price, *, capacity: str | None = None, symbol: str | None = None
    ) -> m.Done:
        terms = {"quantity": quantity, "price": price, "capacity": capacity, "symbol": symbol}
        return self._do("POST", "/api/test/responses", **terms)

    def set_market_behaviour(
        self,
        market: str,
        mode: MarketMode,
        *,
        quantity: int | None = None,
        delay_ms: int | None = None,
        orders: int | None = None,
    ) -> m.Done:
        """How a market treats child orders, indefinitely or for the next `orders`."""
        terms = {"mode": mode, "quantity": quantity, "delay_ms": delay_ms, "orders": orders}
        return self._do("PUT", "/api/test/markets/{market}/behaviour", market=market, **terms)

    def correct_away_fill(
        self,
        market: str,
        order_id: OrderId,
        *,
        quantity: int | None = None,
        price: Price | None = None,
    ) -> m.OrderStory:
        """Has the market correct its latest fill for an order. A quantity of 0 busts it."""
        route = "/api/test/markets/{market}/corrections"
        terms = {"order_id": int(order_id), "quantity": quantity, "price": price}
        return self._ask(m.OrderStory, "POST", route, market=market, **terms)

    def set_session_behaviour(
        self,
        session: str,
        mode: SessionMode,
        *,
        orders: int | None = None,
        text: str | None = None,
        reason: int | None = None,
        delay_ms: int | None = None,
    ) -> m.Done:
        """How the exchange treats a member, indefinitely or for its next `orders`."""
        route = "/api/test/sessions/{session}/behaviour"
        terms = {"orders": orders, "text": text, "reason": reason, "delay_ms": delay_ms}
        return self._do("PUT", route, session=session, mode=mode, **terms)

    def drop(self, session: str) -> m.Done:
        """Cuts a member's connection with no Logout."""
        return self._do("POST", "/api/test/sessions/{session}/drop", session=session)

    def open_gap(self, session: str, count: int) -> m.Done:
        """Skips some of the exchange's outgoing sequence numbers."""
        return self._do("POST", "/api/test/sessions/{session}/gap", session=session, count=count)

    def set_clock(self, to: str | datetime) -> m.Done:
        """Moves the calendar forward. A time with no zone is in the schedule's."""
        if isinstance(to, datetime):
            local = to.astimezone(ZoneInfo(self.status().time_zone)) if to.tzinfo else to
            to = f"{local:%Y-%m-%dT%H:%M:%S}"
        return self._do("POST", "/api/test/clock", to=to)

    def reset(self, *, quote_again: bool = False) -> m.Done:
        """Cancels everything and undoes every control. Members stay logged on."""
        return self._do("POST", "/api/test/reset", quote_again=quote_again)

    def start_over(self) -> m.Done:
        """A reset that also logs members out, and forgets sequence numbers and ClOrdIDs."""
        return self._do("POST", "/api/test/start-over")

    def send_order(
        self,
        side: m.Side,
        quantity: int,
        series: str,
        price: Price | None,
        *,
        time_in_force: TimeInForce | None = None,
        capacity: str | None = None,
        instructions: Sequence[Instruction] | None = None,
        stop_price: Price | None = None,
        show: int | None = None,
        vary: int | None = None,
        prefer: str | None = None,
        cl_ord_id: str | None = None,
        session: str | None = None,
    ) -> m.OrderStory:
        """Returns the order even if it is rejected. A price of None makes a market order."""
        return self._ask(
            m.OrderStory,
            "POST",
            "/api/test/orders",
            side=side,
            quantity=quantity,
            series=series,
            price=NULL if price is None else price,
            time_in_force=time_in_force,
            capacity=capacity,
            instructions=instructions,
            stop_price=stop_price,
            show=show,
            vary=vary,
            prefer=prefer,
            cl_ord_id=cl_ord_id,
            session=session,
        )

    def send_ticket(
        self,
        side: m.Side,
        quantity: int,
        price: Price | None,
        *,
        series: str | None = None,
        legs: Sequence[m.NewLeg] | None = None,
        time_in_force: TimeInForce | Literal["gtd"] | None = None,
        expire: str | date | None = None,
        capacity: str | None = None,
        instructions: Sequence[Instruction | Literal["block", "expose", "close"]] | None = None,
        stop_price: Price | None = None,
        show: int | None = None,
        vary: int | None = None,
        prefer: str | None = None,
        direct: str | None = None,
        hide: Sequence[Literal["side", "price", "size"]] | None = None,
        auction_id: str | None = None,
        cross: m.NewCross | None = None,
        account: str | None = None,
        firm: str | None = None,
        cl_ord_id: str | None = None,
        session: str | None = None,
    ) -> m.Sent:
        """Any order that `atrx order` can send: with `legs`, as a `cross`, or as a response."""
        return self._ask(
            m.Sent,
            "POST",
            "/api/test/tickets",
            side=side,
            quantity=quantity,
            price=NULL if price is None else price,
            series=series,
            legs=legs,
            time_in_force=time_in_force,
            expire=expire and str(expire),
            capacity=capacity,
            instructions=instructions,
            stop_price=stop_price,
            show=show,
            vary=vary,
            prefer=prefer,
            direct=direct,
            hide=hide,
            auction_id=auction_id,
            cross=cross,
            account=account,
            firm=firm,
            cl_ord_id=cl_ord_id,
            session=session,
        )

    def cancel_order(self, order_id: OrderId) -> m.OrderStory:
        """As if the order's own session had asked."""
        route = "/api/test/orders/{order_id}/cancel"
        return self._ask(m.OrderStory, "POST", route, order_id=order_id)

    def cancel_unasked(self, order_id: OrderId, *, text: str | None = None) -> m.OrderStory:
        route = "/api/test/orders/{order_id}/unsolicited-cancel"
        return self._ask(m.OrderStory, "POST", route, order_id=order_id, text=text)

    def fill(
        self, order_id: OrderId, *, quantity: int | None = None, price: Price | None = None
    ) -> m.OrderStory:
        """Against the house: by default whole, and at its limit."""
        route, terms = "/api/test/orders/{order_id}/fill", {"quantity": quantity, "price": price}
        return self._ask(m.OrderStory, "POST", route, order_id=order_id, **terms)

    def underlyings(self) -> list[m.SimulatedClass]:
        return self._ask(list[m.SimulatedClass], "GET", "/api/test/underlyings")

    def move_underlying(
        self, symbol: str, price: Price | None = None, *, volatility: float | None = None
    ) -> m.SimulatedClass:
        """`volatility` is in percent a year."""
        route, terms = "/api/test/underlyings/{symbol}", {"price": price, "volatility": volatility}
        return self._ask(m.SimulatedClass, "POST", route, symbol=symbol, **terms)


def _sides(bid: QuoteSide | None, offer: QuoteSide | None) -> dict[str, object]:
    fields: dict[str, object] = {}
    for name, side in (("bid", bid), ("offer", offer)):
        if side is not None:
            if isinstance(side, str) or len(side) != 2 or not isinstance(side[0], int):
                raise ValueError(f'{name}: give a size and then a price, such as (10, "1.05")')
            fields[f"{name}_size"], fields[name] = side
    return fields
