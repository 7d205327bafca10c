"""DTF 4 PCE in plain Python, on exact fractions. It keeps no running totals: each request recomputes everything."""

from collections import defaultdict
from datetime import timedelta
from fractions import Fraction
from math import ceil, floor

from tests.rules.plain_rows import ROME, Row, hours_in, local

HOLIDAYS = {(1, 1), (1, 6), (4, 25), (5, 1), (6, 2), (8, 15), (11, 1), (12, 8), (12, 25), (12, 26)}
"""Enough for the snapshots of these tests, which keep clear of Easter and 4 October."""


def final_results(day):
    return local(day - timedelta(days=1), 12, 58)


def auction_close(day):
    return local(day - timedelta(days=1), 12)


class Oracle:
    def __init__(self, snapshot, at, netting):
        self.snapshot, self.at, self.netting = snapshot, at, netting
        self.participants = {p.participant: p for p in snapshot.participants}
        self.accounts = {a.account: a for a in snapshot.accounts}
        self.days = {d.flow_day: d for d in snapshot.days}
        self.prices = {(p.flow_day, p.period, p.zone): Fraction(p.price) for p in snapshot.prices}
        priced = {day for day, _, zone in self.prices if zone == "PUN"}
        self.actual = {day for day in priced if at >= final_results(day)}
        rows = [r for r in snapshot.requests if r.submitted_at <= at]
        self.held = [r for r in rows if r.status == "registered"]
        requests = defaultdict(list)
        for row in rows:
            if row.status == "submitted":
                requests[row.request].append(row)
        self.turns = [self.judge(rows) for rows in sorted(requests.values(), key=self.place)]

    def place(self, rows):
        """Sorting is stable, so equal places keep the order of the file."""
        if rows[0].kind != "cet_bid":
            return (0, rows[0].submitted_at)
        earliest = min((r.flow_day, (r.period - 1) * self.minutes(r), r.priority is None, r.priority) for r in rows)
        return (1, earliest, rows[0].submitted_at)

    def judge(self, rows):
        sender = next((self.accounts[r.account].participant for r in rows if r.account in self.accounts), None)
        reason, raises, to_post = self.invalid(rows), False, None
        if not reason:
            before, after = self.exposed(self.held), self.exposed(self.held + rows)
            raises = any(energy > before.get(key, (0,))[0] for key, (energy, _) in after.items())
            if raises and self.available(sender, self.held + rows) < 0:
                reason = "guarantee_insufficient"
                to_post = self.least_to_post(sender, self.available(sender, self.held + rows))
        told = [sender]
        if not reason:
            self.held = self.held + rows
            if rows[0].kind == "confirmation":
                told += sorted({r.counterparty for r in rows} - {None, sender})
        notify, room = sender and ";".join(told), sender and self.available(sender, self.held)
        outcome = {None: "Accept", "overtaken": "not_judged"}.get(reason, "Reject")
        return Row(
            request=rows[0].request,
            outcome=outcome,
            reason=reason,
            raises=raises,
            notify=notify,
            available_after=room,
            to_post=to_post,
        )

    def invalid(self, rows):
        faults = {
            "unknown_account": lambda r: r.account not in self.accounts,
            "unknown_day": lambda r: r.flow_day not in self.days,
            "no_such_period": lambda r: not 1 <= r.period <= hours_in(r.flow_day) * 60 // self.minutes(r),
            "bad_quantity": lambda r: r.quantity <= 0,
            "day_closed": lambda r: (
                r.submitted_at >= (auction_close if r.kind == "cet_bid" else final_results)(r.flow_day)
            ),
            "overtaken": lambda r: r.flow_day in self.actual,
        }
        return next((code for code, applies in faults.items() if any(map(applies, rows))), None)

    def minutes(self, row):
        return row.minutes or (self.days[row.flow_day].minutes if row.flow_day in self.days else 60)

    def spread(self, row):
        """Each of the day's periods that the row covers, with its energy in it."""
        minutes = self.days[row.flow_day].minutes
        n = self.minutes(row) // minutes
        return [(row.period * n - back, Fraction(row.quantity) * minutes / 60) for back in range(n)]

    def exposed(self, rows):
        """The exposed energy and its side, by account, day and interval."""
        sums = defaultdict(lambda: defaultdict(Fraction))
        for row in rows:
            if row.kind == "cet_bid":
                role = "step down" if row.step_down_only else "bid"
            else:
                role = "firm" if row.kind == "confirmation" or row.status == "registered" else "pending"
            for period, energy in self.spread(row):
                sums[row.account, row.flow_day, self.netting == "interval" and period][role, row.side] += energy
        found = {}
        for key, s in sums.items():
            sale = max(s["firm", "sell"] - s["firm", "buy"] + s["pending", "sell"], 0)
            purchase = max(s["firm", "buy"] - s["firm", "sell"] + s["pending", "buy"], 0)
            found[key] = {
                "injection": (sale, "sell"),
                "storage": (sale, "sell") if sale >= purchase else (purchase, "buy"),
                "withdrawal": (s["step down", "buy"], "buy"),
            }[self.accounts[key[0]].kind]
        return found

    def exposures(self, name, rows):
        holder = self.participants[name]
        gross = {"sell": 1 + Fraction(holder.vat_sale), "buy": 1 + Fraction(holder.vat_purchase)}
        amounts = dict.fromkeys(self.days, Fraction(0))
        own = [row for row in rows if self.accounts[row.account].participant == name]
        for (_, day, _), (energy, side) in self.exposed(own).items():
            if day not in self.actual:
                amounts[day] -= energy * Fraction(self.days[day].estimated_cct) * gross[side]
        for s in self.snapshot.schedules:
            account = self.accounts[s.account]
            charged = account.kind == "storage" or (account.kind, s.side) == ("injection", "sell")
            charged = charged or (account.kind, s.side, s.step_down_only) == ("withdrawal", "buy", True)
            if charged and account.participant == name and s.flow_day in self.actual:
                for period, energy in self.spread(s):
                    cct = self.prices[s.flow_day, period, s.zone] - self.prices[s.flow_day, period, "PUN"]
                    amounts[s.flow_day] += (energy if s.side == "sell" else -energy) * cct * gross[s.side]
        return amounts

    def settlements(self, name, rows):
        totals = defaultdict(Fraction)
        for day, amount in self.exposures(name, rows).items():
            totals[self.days[day].settlement_date] += amount
        for adjustment in self.snapshot.adjustments:
            if adjustment.participant == name:
                totals[adjustment.settlement_date] += Fraction(adjustment.amount)
        return totals

    def guarantee(self, name):
        today, public = self.at.astimezone(ROME).date(), self.participants[name].public_administration
        return sum(
            Fraction(g.amount)
            for g in self.snapshot.guarantees
            if g.participant == name
            and (g.kind == "deposit" or not public)
            and (g.valid_from or today) <= today <= (g.valid_to or today)
        )

    def usable(self, name):
        return Fraction(self.participants[name].pce_share) * Fraction(97, 100)

    def least_to_post(self, name, room):
        return Fraction(ceil(-room / self.usable(name) * 100), 100) if self.usable(name) else None

    def available(self, name, rows):
        room = self.guarantee(name) * self.usable(name)
        for date, total in self.settlements(name, rows).items():
            paid = [p.amount for p in self.snapshot.payments if (p.participant, p.settlement_date) == (name, date)]
            if any(self.at < final_results(day) for day, each in self.days.items() if each.settlement_date == date):
                paid = []
            if total < 0 and not (paid and sum(paid) * 100 >= floor(-total * 100 + Fraction(1, 2))):
                room += total
        return room

    def capacity(self, name):
        """Guarantee, available, top-up, deadline and standing."""
        room = self.available(name, self.held)
        if room >= 0:
            return (self.guarantee(name), room, 0, None, "covered")
        top_up = self.least_to_post(name, room)
        notices = [
            n.received_at
            for n in self.snapshot.notices
            if n.participant == name and n.received_at <= self.at and not (n.cured_at and n.cured_at <= self.at)
        ]
        deadline = self.deadline(min(notices)) if notices else None
        return (
            self.guarantee(name),
            room,
            top_up,
            deadline,
            "suspended" if deadline and self.at > deadline else "short",
        )

    def deadline(self, received_at):
        following = (received_at.astimezone(ROME).date() + timedelta(days=n) for n in range(1, 30))
        closed = {row.day for row in self.snapshot.closing_days}
        working = [d for d in following if d.weekday() < 5 and (d.month, d.day) not in HOLIDAYS and d not in closed]
        return local(working[2], 10, 30)
