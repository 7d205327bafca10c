# §4.3: which of one participant's offers may not match each other.

readings:
  unit_pairs:
    cites: [consultation/4.3/self-match, consultation/4.3/allowed-match]
    says: Whether offers on two different units of one portfolio may match.
    default: banned
    choices:
      banned: They may not, since a unit counts as its portfolio. §4.3's list of the matches allowed leaves them out.
      allowed: They may, since §4.3 allows whatever it does not prohibit.

tables:
  live_offers:
    says: The offers on the book.
    from: proper_offers
    where: is_live

  live_sales: {from: live_offers, where: side = "sell"}
  live_purchases: {from: live_offers, where: side = "buy"}

  forbidden_matches:
    cites: [consultation/4.3/self-match, consultation/4.3/allowed-match]
    says: A participant's sale and purchase in one pool, at prices that cross.
    reading: Equal prices cross.
    pair: {sale: live_sales, purchase: live_purchases}
    match: [participant, zone, pool, flow_day, period]
    where: >-
      purchase.price >= sale.price
      and (unit_pairs = "banned" or sale.unit is missing or purchase.unit is missing or sale.unit = purchase.unit)
    key: [sell_offer, buy_offer]

rules:
  live_offers:
    pool:
      cites: [consultation/4.3/self-match, consultation/4.3/allowed-match]
      says: Each consumption unit stands alone. All else in a zone is the portfolio.
      value: if on_consumption_unit then made_for else ""

  forbidden_matches:
    sell_offer: {cites: consultation/4.3/self-match, value: sale.offer}
    buy_offer: {cites: consultation/4.3/self-match, value: purchase.offer}
    assumed_ban:
      cites: consultation/4.3/self-match
      says: Whether this pair is of a unit and its own portfolio, which we ban by an assumption.
      first:
        unit_and_portfolio:
          cites: consultation/assumption/own-portfolio
          says: One offer is on a unit, and the other on that unit's portfolio.
          when: (sale.unit is missing) != (purchase.unit is missing)

outputs:
  forbidden_matches:
    says: One participant's live offers that cross and may not match.
    columns: [sell_offer, buy_offer]
    clauses: assumed_ban
