"""The edits that each break one rule, for tests.simulation.mutants."""

REVIEW = "    atr.review_at_routing(exchange, order, traded_in_flash)\n"
AT_ONCE = "order.has(codes.SWEEP | codes.SKIP_FLASH)"
NEXT_ROUND = "    if routing.round < MAX_ROUNDS:\n"

# By name, each edit: a file of service/engine, text that it holds once, and what replaces that.
MUTANTS = {
    "ATR: recalculate on a worse price": (
        ("protections/atr.py", "side * national >= side * reference", "national == reference"),
        (
            "protections/atr.py",
            "side * _limit_from(exchange, order, national) > side * limit",
            "False",
        ),
    ),
    "ATR: make the limit exclusive": (
        (
            "state/order.py",
            "self.limit, self.atr_limit)",
            "self.limit, self.atr_limit - self.side)",
        ),
    ),
    "ATR: recalculate on return": (
        (
            "routing/router.py",
            NEXT_ROUND,
            "    if routing.round:\n        atr.review_at_routing(exchange, order, False)\n"
            "        exchange.events.pop()\n" + NEXT_ROUND,  # silently, so only its effect shows
        ),
    ),
    "ATR: no range for orders that route at once": (
        ("routing/router.py", REVIEW, f"{REVIEW}    if {AT_ONCE}:\n        order.atr_limit = 0\n"),
    ),
    "ATR: no recalculation for orders that route at once": (
        ("routing/router.py", REVIEW, f"    if not {AT_ONCE}:\n    {REVIEW}"),
    ),
    "ATR: cover All-or-None": (("protections/atr.py", " or order.has(codes.ALL_OR_NONE)", ""),),
    "ATR: never recalculate": (
        ("protections/atr.py", "side * national >= side * reference", "True"),
    ),
    "ATR: ignore the footnote 17 setting": (
        ("protections/atr.py", "not exchange.rules.recalculate_after_flash_trade", "False"),
    ),
    "ATR: rest a balance priced at the limit": (
        ("protections/atr.py", "order.limit >= order.side", "order.limit > order.side"),
    ),
    "House: fill beyond the limit": (
        ("trading/house.py", "> order.side * order.limit:", "> order.side * order.limit + 1:"),
    ),
    "House: count its fill as a sale": (("state/exchange.py", " and role != codes.HOUSE", ""),),
    "PLP: allow one more level": (
        ("protections/price_levels.py", "self.allowed = allowed", "self.allowed = allowed + 1"),
    ),
    "PLP: protect every leg": (
        ("complex/plan.py", "if price_levels.is_protected(series, self._sides[leg]):", "if True:"),
    ),
    "PLP: look at the wrong side of the away market": (
        ("protections/price_levels.py", "series.away(-side).best", "series.away(side).best"),
    ),
    "PLP: keep the balance after the last level": (
        ("complex/plan.py", "and rest < ratio:", "and False:"),
    ),
    "Complex: leg through the away best": (
        ("complex/plan.py", " and (offer == NO_PRICE or price <= offer)", ""),
    ),
    "Complex: trade ahead of a Priority Customer": (
        (
            "complex/leg_prices.py",
            "while prices is not None and blocked",
            "while False and blocked",
        ),
    ),
    "2.4: take routed size out of the NBBO": (
        (
            "state/away.py",
            "        claims.out[price] = ",
            "        if away.prices:\n            away.sizes[market] -= quantity\n"
            "            away.refresh()\n        claims.out[price] = ",
        ),
    ),
    "2.4: go on displaying what was filled": (
        ("state/away.py", "if away.prices and not", "if False and"),
    ),
    "2.6: route to size that has just come back": (
        ("state/away.py", "size -= claims.returned", "pass"),
    ),
    "2.7: take an unreachable market out of the NBBO": (
        (
            "routing/feeds.py",
            "[market] = in_nbbo, reachable",
            "[market] = in_nbbo and reachable, reachable",
        ),
    ),
    "2.8: let All-or-None pass over a quote": (
        ("matching/matching.py", "away.best if order.atr_limit == NO_PRICE else ", ""),
    ),
    "3.11: cancel a limit order at a raised ATR limit": (
        ("protections/atr.py", "if order.limit_was_raised and", "if False and"),
    ),
    "5.7: keep quotes out of a Flash": (
        ("trading/quotes.py", "flash.trade_here(", "matching.trade_on_book("),
    ),
    "5.8: let a worse bid trade before an exposed one": (
        (
            "auctions/flash.py",
            "return price if side * price <= side * worst else NO_PRICE",
            "return NO_PRICE",
        ),
    ),
    "5.10: let an arriving order pass a Customer": (
        ("auctions/flash.py", "if not ahead.size:", "if True:"),
    ),
    "4.8: rest a strict Do-Not-Route order after its Flash": (
        ("auctions/flash.py", "order.has(codes.CANCEL_AFTER_FLASH)", "False"),
    ),
    "9.5: kill by the session's firm alone": (
        ("state/exchange.py", "terms.firm or self.firm_of", "self.firm_of"),
    ),
    "5.10: let a response pass a Customer": (
        (
            "auctions/flash.py",
            "if exposed.is_customer or level is None",
            "if True or level is None",
        ),
    ),
    "6.5: rest through an unreachable market": (
        ("routing/router.py", "return not exchange.connecting and", "return False and"),
    ),
    "6.9: leave a lock standing": (("engine.py", "if series.locking:", "if False:"),),
    "6.9: forget a lock at a restart": (
        ("state/order.py", "            self.lock,\n", "            None,\n"),
    ),
    "6.11: reopen busted contracts": (
        ("trading/corrections.py", "    order.busted += busted\n", ""),
    ),
    "7.8: give a new range to an order cut in its Flash": (
        (
            "trading/amend.py",
            "terms.price == order.terms.price",
            "order.resting > 0 and terms.price == order.terms.price",
        ),
    ),
    "9.6: refuse a withdrawal in a halt": (
        (
            "matching/quote_sides.py",
            "return not quote.bid_size and not quote.offer_size",
            "return False",
        ),
    ),
    "10.5: trade only at the resting price": (
        ("complex/leg_prices.py", "> way * last:", "> way * first:"),
    ),
    "10.7: leg through the other side of the away best": (
        ("complex/plan.py", "series.away_bids.best <= price and ", ""),
    ),
    "10.9: serve strategies latest first": (
        ("complex/resting.py", "(order.priority, order.id)", "(-order.priority, order.id)"),
    ),
    "10.12: count a resting order's levels afresh at each price": (
        ("complex/resting.py", "if order.id not in executions:", "if True:"),
    ),
    "10.17: let a complex market order pay any price": (
        ("complex/trading.py", "if net is not None and amount:", "if False:"),
    ),
    "10.18: accept any net price": (
        ("complex/entry.py", "if side * terms.price < least:", "if False:"),
    ),
    "11.1: reopen with no review": (
        ("control/reopening.py", "elif exchange.markets:", "elif False:"),
    ),
    "11.3: leg in before the away quotes come": (
        ("control/reopening.py", "strategy.awaits = timer", "pass"),
    ),
    "4.13: look only at the session for a self-trade": (
        (
            "matching/matching.py",
            "exchange.firm_behind(each.terms) == firm",
            "each.terms.session == order.terms.session",
        ),
    ),
    "9.10: trip a risk limit when it is met": (
        ("control/risk.py", "rate.total > rate.limit.most", "rate.total >= rate.limit.most"),
    ),
    "9.10: never let a count lapse": (
        ("state/rates.py", "while counts and counts[0][0] <= since_us", "while False"),
    ),
    "9.10: count a complex order's units": (
        ("control/risk.py", "sum([leg.quantity for leg in event.legs])", "event.quantity"),
    ),
    "12.4: open against a crossed away market": (
        ("control/opening.py", " and (offer == NO_PRICE or bid <= offer)", ""),
    ),
    "12.5: leave hidden size out of the opening price": (
        ("control/opening_price.py", "level.size + level.hidden", "level.size"),
    ),
    "12.5: open at the lowest balanced price": (
        (
            "control/opening_price.py",
            "low if low > high else self._midpoint(low, high)",
            "low if _is_price(low) else self._midpoint(low, high)",
        ),
    ),
    "12.6: open outside the range after the last imbalance": (
        (
            "control/opening_price.py",
            "return min(max(self.best, self.low), self.high)",
            "return self.best if _is_price(self.best) else NO_PRICE",
        ),
    ),
    "12.6: open after two imbalances": (
        ("control/opening.py", "MAX_IMBALANCES: Final = 3", "MAX_IMBALANCES: Final = 2"),
    ),
    "12.7: put the latest order first at an opening": (
        (
            "control/opening.py",
            "arrived:\n        exchange.take_up(order)\n",
            "reversed(arrived):\n        exchange.take_up(order)\n        exchange.stamp(order)\n",
        ),
    ),
    "13.1: trigger a stop only beyond its price": (
        (
            "state/stops.py",
            "bisect_left(self._stops, furthest + 1)",
            "bisect_left(self._stops, furthest)",
        ),
    ),
    "13.1: trigger a buy stop by our best offer": (
        (
            "trading/stops.py",
            "stops.buys.reached(series.local_best(BUY))",
            "stops.buys.reached(series.local_best(SELL))",
        ),
    ),
    "13.3: work triggered stops latest first": (
        (
            "trading/stops.py",
            "sorted(reached, key=time_of)",
            "sorted(reached, key=time_of, reverse=True)",
        ),
    ),
    "13.3: give a triggered stop no range": (
        ("trading/stops.py", "    atr.set_on_receipt(exchange, order)\n", ""),
    ),
    "13.4: show a reserve order whole": (
        (
            "state/exchange.py",
            "self._place(order, size, max(0, size - shown))",
            "self._place(order, size, 0)",
        ),
    ),
    "13.5: share hidden size by time in every class": (
        ("matching/allocation.py", "if not in_time_order:", "if False:"),
    ),
    "13.6: keep a refilled order's time": (
        ("matching/reserve.py", "            exchange.stamp(order)\n", ""),
    ),
    "13.6: vary a refill by one too many": (
        ("matching/reserve.py", "(2 * most + 1)", "(2 * most + 2)"),
    ),
    "13.7: let an add-liquidity order lock the away best": (
        ("trading/add_liquidity.py", "if order.has(codes.ISO) else", "if True else"),
    ),
    "13.8: give a preferred maker 60% against any number": (
        ("matching/matching.py", "Final = (60, 40)", "Final = (60, 60)"),
    ),
    "13.8: prefer a maker that is off the NBBO": (
        ("matching/matching.py", " and quote.limit == series.national_best(side)", ""),
    ),
    "14.1: leave a corrected trade's notional": (
        (
            "trading/busts.py",
            "command.quantity * command.price - party",
            "command.quantity * party.price - party",
        ),
    ),
    "15.2: accept a PIM at our own best bid": (
        ("auctions/entry.py", "if inside and floor", "if False and floor"),
    ),
    "15.2: price any cross through the away markets": (
        (
            "auctions/entry.py",
            "is_free = terms.is_stopped or order.has(codes.ISO)",
            "is_free = True",
        ),
    ),
    "15.3: run two PIMs at once": (
        ("trading/crosses.py", "agency.instrument in exchange.pims:", "False:"),
        (
            "auctions/life_cycle.py",
            "del exchange.pims[order.instrument]",
            "exchange.pims.pop(order.instrument, None)",
        ),
    ),
    "15.3: let a PIM's response back away": (("auctions/entry.py", "if better < 0 or (", "if ("),),
    "15.4: trade through the bid of an auction's start": (
        (
            "auctions/sale.py",
            "(auction.best_allowed, floor.local_best(side))",
            "(floor.local_best(side),)",
        ),
    ),
    "15.6: put the contra's share ahead of Customers": (
        ("auctions/shares.py", "in offers if each.order.is_customer]", "in offers if False]"),
        ("auctions/shares.py", " if not each.order.is_customer]", "]"),
    ),
    "15.5: let a member cancel a PIM": (
        ("auctions/entry.py", "if auction is not None and auction.kind == codes.PIM:", "if False:"),
    ),
    "15.6: round the contra's share up": (
        ("auctions/pim.py", "sale.percent // 100)", "sale.percent // 100 + 1)"),
    ),
    "15.6: step up beyond the limit": (("auctions/pim.py", " and sale.step_up <= price", ""),),
    "15.6: never end a PIM early": (
        ("trading/auctioned.py", "if side * level.price > side * auction.price:", "if False:"),
    ),
    "15.7: leave a Facilitation's Customers at their own price": (
        (
            "auctions/facilitation.py",
            "if all(award.price < sale.price for award in awards):",
            "if True:",
        ),
    ),
    "15.8: cross a Solicitation past a Customer": (
        (
            "auctions/solicitation.py",
            "if any(offer.order.is_customer for offer in sale.offers):",
            "if False:",
        ),
    ),
    "15.8: cross a Solicitation past better prices": (
        ("auctions/solicitation.py", "if shares.size_of(better) >= sale.quantity:", "if False:"),
    ),
    "15.9: trade a Block order at several prices": (
        ("auctions/block.py", "Award(o.order, price,", "Award(o.order, o.price,"),
    ),
    "15.9: fill part of an FOK Block order": (
        ("auctions/block.py", "if sale.is_all_or_none and", "if False and"),
    ),
    "15.10: cross at a resting Customer's price": (
        ("trading/auctioned.py", " and each.has_customer() for", " and False for"),
    ),
    "15.11: publish the worst response": (
        ("auctions/life_cycle.py", "order.side * min([order.side", "order.side * max([order.side"),
    ),
    "15.12: bound a complex auction by our own legs alone": (
        ("complex/floor.py", "series.national_best(strategy", "series.local_best(strategy"),
    ),
}
# Enough to show that the machinery works: each judge catches these within its first cases.
SAMPLE = ("ATR: make the limit exclusive", "2.4: take routed size out of the NBBO")
