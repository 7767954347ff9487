"""The routes that only look."""

from itertools import islice
from typing import Annotated, Final

from fastapi import APIRouter, HTTPException, Path, Query, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from fix.values import to_wire
from service.config.values import day_of
from service.engine.model.codes import BUY, SELL
from service.engine.model.prices import dollars
from service.engine.state.auction import Auction
from service.engine.state.book import BookSide
from service.engine.state.exchange import Exchange
from service.engine.state.rates import Rates
from service.engine.state.series import Series
from service.journal.index import OPEN
from service.web import models
from service.web.blotter import Blotter
from service.web.context import TheContext
from service.web.models import moment, side_of, top_of
from service.web.stream import EventStream

MAX_PAGE: Final = 500
MAX_DEPTH: Final = 100
MAX_ID: Final = 2**62

OrderId = Annotated[int, Path(ge=1, le=MAX_ID, description="OrderID (37)")]
Limit = Annotated[int, Query(ge=1, le=MAX_PAGE)]
Offset = Annotated[int, Query(ge=0, le=MAX_ID)]
Depth = Annotated[int, Query(ge=1, le=MAX_DEPTH, description="Prices on each side of the book")]
Text = Annotated[str | None, Query(max_length=100)]

router = APIRouter(tags=["Look"])


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
async def metrics(context: TheContext) -> Response:
    """The metrics, in Prometheus's text format."""
    return Response(generate_latest(context.registry), media_type=CONTENT_TYPE_LATEST)


@router.get(
    "/api/events", response_class=Response, responses={200: {"content": {"text/event-stream": {}}}}
)
async def events(context: TheContext, quotes: bool = False) -> Response:
    """The event stream. `quotes` adds market makers' routine requotes."""
    return EventStream(context.streams, quotes)


@router.get("/api/status")
async def status(context: TheContext) -> models.Status:
    """The date and state, ATR amounts, price levels, halts, kill switches and risk limits."""
    venue, exchange = context.venue, context.venue.exchange
    controls = exchange.controls
    view = models.Status(
        profile=venue.config.exchange.profile,
        comp_id=venue.config.exchange.comp_id,
        trading_date=day_of(controls.date),
        time=venue.calendar.at(venue.calendar.now_us()),
        time_zone=venue.config.schedule.time_zone,
        is_open=controls.is_open,
        state=controls.hours,
        unopened=len(controls.unopened),
        not_serving=venue.lifecycle.why_not_serving(),
        testing=venue.config.http.testing,
        flash_ms=exchange.rules.flash_ms,
        open_orders=len(exchange.orders),
        atr={
            category: [models.Band(from_=dollars(at), amount=dollars(each)) for at, each in bands]
            for category, bands in exchange.atr_bands.items()
        },
        classes=[
            models.OptionClass(
                symbol=name,
                category=each.category,
                allocation=each.allocation,
                price_levels=controls.price_levels.get(name, each.price_levels),
            )
            for name, each in exchange.classes.items()
        ],
        halted=sorted(controls.halted),
        killed=sorted({*controls.killed, *controls.blocked}),
        blocked=controls.blocked,
        risk=[_risk_group(rates) for rates in dict.fromkeys(exchange.rates.values())],
    )
    return await context.committed(view)


@router.get("/api/orders")
async def orders(
    context: TheContext,
    before: Annotated[int, Query(ge=1, le=MAX_ID, description="Only lower OrderIDs")] = MAX_ID,
    limit: Limit = 50,
    only_open: Annotated[bool, Query(alias="open")] = False,
    session: Text = None,
    symbol: Annotated[Text, Query(description="A series")] = None,
    cl_ord_id: Annotated[
        Text, Query(description="Any that the order has had; needs `session`")
    ] = None,
) -> models.OrderPage:
    """Today's orders, newest first, without accepted quotes. `cl_ord_id` needs `session`.

    To page, pass `next_before` as `before` until it is null, even after a short page.
    """
    journal = context.venue.sequencer.journal
    blotter = Blotter(journal)
    if cl_ord_id is not None:
        if session is None:
            raise HTTPException(422, "cl_ord_id: needs session too")
        order_id = journal.order_named(to_wire(session), to_wire(cl_ord_id))
        order = await blotter.order(order_id)
        page = models.OrderPage(orders=[] if order is None else [order], next_before=None)
        return await context.committed(page)
    series = None if symbol is None else context.contract(symbol).symbol

    def wanted(order: models.Order) -> bool:
        is_in = models.involves(series, order.symbol, order.legs)
        return is_in and session in (None, order.session)

    standing = OPEN if only_open else None
    return await context.committed(await blotter.page(before, limit, standing, wanted))


@router.get("/api/orders/{order_id}")
async def order(context: TheContext, order_id: OrderId) -> models.OrderStory:
    """An order or quote side, by OrderID (37), with each decision's rule, NBBO and range."""
    story = await Blotter(context.venue.sequencer.journal).story(order_id)
    if story is None:
        raise HTTPException(404, f"today's journal has no order {order_id}")
    return await context.committed(story)


@router.get("/api/series")
async def listed_series(
    context: TheContext, offset: Offset = 0, limit: Limit = 100
) -> models.SeriesPage:
    """The series in use, with their NBBOs."""
    exchange = context.venue.exchange
    in_use = [each for each in exchange.series.values() if each.is_listed or each.holds_orders]
    page = in_use[offset : offset + limit]
    if context.venue.lifecycle.is_serving:
        with context.deciding():
            for each in page:
                context.venue.simulator.chains.refresh(each.symbol)
    found = [
        models.SeriesSummary(
            symbol=each.symbol,
            halted=exchange.is_halted(each),
            state=exchange.state_of(each),
            nbbo=top_of(each.nbbo()),
        )
        for each in page
    ]
    return await context.committed(models.SeriesPage(series=found, total=len(in_use)))


@router.get("/api/series/{occ_symbol}")
async def series(context: TheContext, occ_symbol: str, depth: Depth = 20) -> models.Series:
    """The NBBO, away quotes and routable sizes, the book, and running auctions."""
    exchange, contract = context.venue.exchange, context.contract(occ_symbol)
    if context.venue.lifecycle.is_serving:
        with context.deciding():
            context.venue.sequencer.interest([contract.symbol])
    found = exchange.series.get(contract.symbol)
    found = found or Series(contract, exchange.classes[contract.root], exchange.links)
    running = (each for each in exchange.auctions.values() if each.order.instrument == found.symbol)
    view = models.Series(
        symbol=found.symbol,
        halted=exchange.is_halted(found),
        nbbo=top_of(found.nbbo()),
        state=exchange.state_of(found),
        waiting=len(found.waiting),
        stops=0 if found.stops is None else found.stops.count,
        category=found.category,
        markets=[_away_quote(exchange, found, name) for name in exchange.markets],
        book=_book(found.bids, found.offers, depth),
        auctions=[_auction(each) for each in islice(running, MAX_PAGE)],
    )
    return await context.committed(view)


@router.get("/api/strategies")
async def strategies(
    context: TheContext,
    offset: Offset = 0,
    limit: Annotated[int, Query(ge=1, le=50)] = 20,
    depth: Annotated[int, Query(ge=1, le=10)] = 5,
) -> list[models.Strategy]:
    """The complex order books."""
    found = [
        models.Strategy(
            legs=[
                models.Leg(symbol=leg.symbol, side="buy" if ratio > 0 else "sell", ratio=abs(ratio))
                for leg, ratio in zip(each.series, each.weights, strict=True)
            ],
            nbbo=top_of((*each.national_best(BUY), *each.national_best(SELL))),
            book=_book(each.bids, each.offers, depth),
        )
        for each in islice(context.venue.exchange.strategies.values(), offset, offset + limit)
    ]
    return await context.committed(found)


@router.get("/api/auctions")
async def auctions(
    context: TheContext, offset: Offset = 0, limit: Limit = 100
) -> list[models.Auction]:
    """Running auctions, with the terms that a Block order hides, but without responses."""
    running = islice(context.venue.exchange.auctions.values(), offset, offset + limit)
    return await context.committed([_auction(each) for each in running])


@router.get("/api/children")
async def children(
    context: TheContext, in_doubt: bool = False, offset: Offset = 0, limit: Limit = 100
) -> list[models.Child]:
    """Child orders at away markets."""
    exchange = context.venue.exchange
    out = (child for child in exchange.children.values() if child.in_doubt or not in_doubt)
    found = [
        models.Child(
            child_id=child.child_id,
            order_id=child.order_id,
            market=child.market,
            symbol=exchange.orders[child.order_id].series.symbol,
            side=side_of(exchange.orders[child.order_id].side),
            quantity=child.quantity,
            price=dollars(child.price),
            filled=child.filled,
            in_doubt=child.in_doubt,
            disputed=child.disputed,
        )
        for child in islice(out, offset, offset + limit)
    ]
    return await context.committed(found)


@router.get("/api/sessions")
async def sessions(
    context: TheContext, offset: Offset = 0, limit: Limit = 200
) -> list[models.Session]:
    """Members' FIX sessions and their state."""
    venue, controls, found = context.venue, context.venue.exchange.controls, []
    for member in islice(venue.gateway.members.by_name.values(), offset, offset + limit):
        config, session = member.config, member.session
        wire, firm = venue.sequencer.reactor.wire_of(session), venue.exchange.firm_of(member.name)
        roles = ("market_maker", "flash_feed", "auction_feed", "drop_copy", "cancel_on_disconnect")
        found.append(
            models.Session(
                session=member.name,
                firm=firm,
                version=config.version,
                dialect=config.dialect,
                roles=[role for role in roles if getattr(config, role)],
                logged_on=session.logged_on,
                address=None if wire is None else wire.peer.address,
                next_in=session.next_in,
                next_out=session.next_out,
                behaviour=member.faults.fault.mode,
                killed=firm in controls.killed or firm in controls.blocked,
            )
        )
    return await context.committed(found)


@router.get("/api/markets")
async def markets(context: TheContext) -> list[models.Market]:
    """The away markets and their state, in routing order."""
    venue, exchange, found = context.venue, context.venue.exchange, []
    modes = {} if context.controls is None else await context.controls.simulators.modes()
    for name, market in venue.markets.by_name.items():
        simulated = venue.simulator.markets.get(name)
        found.append(
            models.Market(
                market=name,
                code=market.config.code,
                quotes_up=market.quotes.session.logged_on,
                orders_up=market.orders.session.logged_on,
                excluded=name in exchange.controls.excluded,
                in_nbbo=exchange.links.in_nbbo[exchange.markets[name]],
                reachable=exchange.links.reachable[exchange.markets[name]],
                behaviour=modes.get(name) if simulated is None else simulated.behaviour.mode,
            )
        )
    return await context.committed(found)


def _risk_group(rates: Rates) -> models.RiskGroup:
    limits = [
        models.RiskLimit(
            counts=each.kind,
            most=each.most,
            interval_ms=each.interval_ms,
            action="cancel" if each.cancels else "block",
        )
        for each in rates.limits
    ]
    return models.RiskGroup(firms=list(rates.firms), limits=limits)


def _away_quote(exchange: Exchange, series: Series, name: str) -> models.AwayQuote:
    at = exchange.markets[name]
    bid, offer = (
        (side.prices[at], side.sizes[at]) if side.prices else (0, 0)
        for side in (series.away_bids, series.away_offers)
    )
    top = top_of((*bid, *offer))
    return models.AwayQuote(
        market=name,
        in_nbbo=exchange.links.in_nbbo[at],
        routable_bid_size=series.away_bids.routable(at),
        routable_offer_size=series.away_offers.routable(at),
        **dict(top),
    )


def _book(bids: BookSide, offers: BookSide, depth: int) -> models.Book:
    def levels(side: BookSide) -> list[models.Level]:
        return [
            models.Level(price=dollars(level.price), size=level.size, orders=len(level.stack))
            for level in islice(reversed(side.levels), depth)
        ]

    return models.Book(bids=levels(bids), offers=levels(offers))


def _auction(auction: Auction) -> models.Auction:
    return models.Auction(
        auction_id=auction.id,
        order_id=auction.order.id,
        kind=auction.kind,
        symbol=auction.order.terms.symbol,
        legs=models.legs_of(auction.order.terms),
        side=side_of(auction.order.terms.side),
        quantity=auction.quantity,
        price=models.price_or_none(auction.stated_price),
        ends_at=moment(auction.ends_us),
    )
