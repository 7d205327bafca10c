"""The MI-XBID proposal in plain Python. It keeps no running totals: each offer recomputes everything."""

from datetime import timedelta

from tests.rules.plain_rows import HOUR, hours_in, local


def sold(offer):
    return offer.quantity if offer.side == "sell" else -offer.quantity


def gate(offer):
    day, eve = offer.flow_day, offer.flow_day - timedelta(days=1)
    starts_at, at = local(day) + (offer.period - 1) * HOUR, offer.submitted_at
    if at >= starts_at - HOUR:
        return "gate_closed"
    evening = local(eve, 21, 45) <= at < local(eve, 22, 30)
    morning = starts_at >= local(day, 12) and local(day, 9, 45) <= at < local(day, 10, 30)
    return "gate_not_open" if at < local(eve, 15, 30) or evening or morning else None


class Oracle:
    def __init__(self, snapshot, unit_offers="own_margin", unit_pairs="banned"):
        self.snapshot, self.unit_offers, self.unit_pairs = snapshot, unit_offers, unit_pairs
        self.units = {u.unit: u for u in snapshot.units}
        self.participants = {p.participant: p for p in snapshot.participants}
        self.limits = {(row.unit, row.period): row for row in snapshot.limits}
        self.matched = [o for o in snapshot.offers if o.status == "matched"]
        self.live = [o for o in snapshot.offers if o.status == "resting"]
        self.reasons = {}
        for offer in sorted((o for o in snapshot.offers if o.status == "submitted"), key=lambda o: o.submitted_at):
            self.reasons[offer.offer] = self.reason(offer)
            if not self.reasons[offer.offer]:
                self.live.append(offer)

    def held(self, name, zone):
        return [u for u in self.units.values() if (u.proxy or u.dispatching_user, u.zone) == (name, zone)]

    def portfolio(self, name, zone):
        return [u for u in self.held(name, zone) if u.kind != "UC"]

    def unit_margins(self, unit, period):
        if not (limit := self.limits.get((unit, period))):
            return 0, 0
        kind = self.units[unit].kind
        traded = sum(sold(o) for o in self.matched if (o.unit, o.period) == (unit, period))
        net = limit.scheduled + traded
        up = (0 if kind in ("UC", "UCV") else limit.step_up) - net
        down = (0 if kind in ("UP", "UPV") else limit.step_down) + (traded if kind == "UC" else net)
        if limit.feasible_max is not None:
            up = min(up, limit.feasible_max - net)
        if limit.feasible_min is not None:
            down = min(down, net - limit.feasible_min)
        return up, down

    def portfolio_margins(self, name, zone, period):
        margins = [self.unit_margins(u.unit, period) for u in self.portfolio(name, zone)]
        net = sum(
            sold(o) for o in self.matched if (o.participant, o.zone, o.unit, o.period) == (name, zone, None, period)
        )
        return sum(up for up, _ in margins) - net, sum(down for _, down in margins) + net

    def is_zonal(self, offer):
        return not offer.unit or self.units[offer.unit].kind != "UC"

    def shared_room(self, name, zone, period, side):
        up, down = self.portfolio_margins(name, zone, period)
        same = [o for o in self.live if (o.participant, o.zone, o.period, o.side) == (name, zone, period, side)]
        return (up if side == "sell" else down) - sum(o.quantity for o in same if self.is_zonal(o))

    def cover(self, offer):
        owed = [0, offer.price if offer.side == "buy" else -offer.price]
        if offer.side == "sell" and offer.unit and self.units[offer.unit].kind == "UC" and offer.fee is not None:
            owed.append(offer.fee - offer.price)
        return offer.quantity * max(owed) * (1 + self.participants[offer.participant].vat)

    def left(self, name):
        used = sum(self.cover(o) for o in self.matched + self.live if o.participant == name)
        return self.participants[name].guarantee - used

    def reason(self, o):
        if not (
            self.units.get(o.unit) in self.held(o.participant, o.zone)
            if o.unit
            else self.portfolio(o.participant, o.zone)
        ):
            return "not_entitled"
        if not 1 <= o.period <= hours_in(o.flow_day):
            return "no_such_period"
        if o.quantity <= 0:
            return "bad_quantity"
        if gate(o):
            return gate(o)
        if not -9999 <= o.price <= 9999:
            return "price_limit"
        up, down = (
            self.unit_margins(o.unit, o.period) if o.unit else self.portfolio_margins(o.participant, o.zone, o.period)
        )
        same = ("participant", "zone", "unit", "period", "side")
        waiting = sum(other.quantity for other in self.live if all(vars(other)[c] == vars(o)[c] for c in same))
        if o.quantity + waiting > (up if o.side == "sell" else down):
            return "margin_exceeded"
        shares_margin = self.unit_offers == "also_portfolio" and self.is_zonal(o)
        if shares_margin and o.quantity > self.shared_room(o.participant, o.zone, o.period, o.side):
            return "margin_exceeded"
        return "guarantee_insufficient" if self.cover(o) and self.cover(o) > self.left(o.participant) else None

    def forbidden_matches(self):
        def banned(sale, purchase):
            if sale.unit == purchase.unit:
                return True
            if sale.unit and purchase.unit and self.unit_pairs == "allowed":
                return False
            return self.is_zonal(sale) and self.is_zonal(purchase)

        return {
            (s.offer, b.offer)
            for s in self.live
            for b in self.live
            if (s.side, b.side) == ("sell", "buy")
            and (s.participant, s.zone, s.period) == (b.participant, b.zone, b.period)
            and b.price >= s.price
            and banned(s, b)
        }

    def capacity_left(self, start, end, period):
        def total(rows, *route):
            return sum(r.quantity for r in rows if (r.from_zone, r.to_zone, r.period) == (*route, period))

        flows = self.snapshot.flows
        return total(self.snapshot.capacities, start, end) - total(flows, start, end) + total(flows, end, start)

    def books(self, zones):
        shown = {}
        for zone in zones:
            for o in self.live:
                route = (o.zone, zone) if o.side == "sell" else (zone, o.zone)
                visible = o.quantity if zone == o.zone else min(o.quantity, self.capacity_left(*route, o.period))
                if visible > 0:
                    shown[zone, o.offer] = (visible,)
        return shown

    def attributions(self):
        left, found = {name: self.left(name) for name in self.participants}, {}
        for i in sorted(self.snapshot.imbalances, key=lambda i: i.period):
            side = "sale" if i.imbalance > 0 else "purchase" if i.imbalance < 0 else "none"
            value, holder, users = abs(i.imbalance) * i.price, "participant", None
            if (side == "purchase" and i.price > 0) or (side == "sale" and i.price < 0):
                gross = abs(value) * (1 + self.participants[i.participant].vat)
                if gross <= left[i.participant]:
                    left[i.participant] -= gross
                else:
                    holder = "Terna"
                    users = ";".join(sorted({u.dispatching_user for u in self.portfolio(i.participant, i.zone)}))
            found[i.participant, i.zone, i.period] = (side, value, holder, users)
        return found
