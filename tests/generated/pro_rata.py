"""Pro rata shares: their YAML, and the shares on fractions, with the remainder handed out one step at a time."""

import math
from fractions import Fraction

from tests.generated.model import DECIMALS, NUMBERS
from tests.generated.reference import StopError
from tests.generated.rules import add_rule, sharing
from tests.generated.values import constant
from tests.generated.writer import Writer, call


def pro_rata(rules, table):
    if not (shared := sharing(rules, table, _rounded)):
        return
    writer, sort = shared.writer, shared.amount.sort
    weight = writer.known(writer.pick(NUMBERS))
    if not (rules.risky and rules.chance(0.2)):
        weight = call("(abs({}) + {})", weight.sort, lambda a, b: abs(a) + b, weight, constant(1, weight.sort))
    limit = _rounded(call("abs({})", sort, abs, writer.known(sort))) if rules.chance(0.6) else None
    places = writer.pick([1, 2]) if sort in DECIMALS else 0
    remainder = writer.pick(["largest_fractions", "one_each_in_order", "first_in_order"])
    order_text, order = Writer.on(rules, table).order()

    def share(row):
        if not (takers := shared.takers(row, order)):
            return 0
        amount = shared.amount.value(row)
        limits = [limit.value(each) if limit else amount for each in takers]
        shares = _shares(amount, [weight.value(each) for each in takers], limits, Fraction(1, 10**places), remainder)
        found = shares[[each.number for each in takers].index(row.number)]
        return found if places else int(found)

    entry = {"pro_rata": shared.amount.text, "in_proportion_to": weight.text, "places": places}
    entry |= {"remainder": remainder, "order": order_text} | shared.among | ({"up_to": limit.text} if limit else {})
    add_rule(rules, table, entry, sort, share)


def _rounded(formula):
    if formula.sort not in DECIMALS:
        return formula
    return call('round({}, 1, "down")', formula.sort, lambda value: Fraction(math.floor(value * 10), 10), formula)


def _shares(amount, weights, limits, step, remainder):
    if min(weights) < 0 or (not any(weights) and any(limits)):
        raise StopError("these weights share nothing")
    exact, free = [0] * len(weights), [n for n, weight in enumerate(weights) if weight]
    while free:
        rest = amount - sum(share for n, share in enumerate(exact) if n not in free)
        for n in free:
            exact[n] = min(limits[n], Fraction(rest) * weights[n] / sum(weights[other] for other in free))
        if all(exact[n] < limits[n] for n in free):
            break
        free = [n for n in free if exact[n] < limits[n]]
    shares = [share // step * step for share in exact]
    while sum(shares) < sum(exact):
        if remainder == "first_in_order":
            chosen = next(n for n in free if shares[n] < limits[n])
        elif remainder == "one_each_in_order":
            chosen = next(n for n in free if shares[n] < exact[n])
        else:
            chosen = max(free, key=lambda n: exact[n] - shares[n])
        shares[chosen] += step
    return shares
