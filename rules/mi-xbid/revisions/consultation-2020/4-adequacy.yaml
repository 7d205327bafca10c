# §4.3: each offer in its turn must fit the margin that is left, and the guarantee (§5).

tables:
  proper_offers:
    links:
      target: {one: targets, required: yes}

  targets:
    says: Each unit or portfolio that has offers in an hour.
    group: proper_offers
    by: [participant, zone, made_for, flow_day, period]
    links:
      unit: {one: unit_margins, match: [unit = made_for, flow_day, period]}
      portfolio: portfolio_margins

  target_units:
    says: The units whose margins a portfolio with offers draws on.
    pair: {target: targets, member: zonal_units}
    match: [participant, zone]
    where: is_portfolio
    links:
      limit: limits

  verdicts:
    from: present_offers
    where: status = "submitted"

rules:
  targets:
    is_portfolio:
      says: Its offers name no unit.
      value: made_for = ""
    step_up:
      cites: [consultation/4.3/sale-check, consultation/assumption/no-limits]
      unit: MWh
      value: (if is_portfolio then portfolio.step_up else unit.step_up) otherwise 0
    step_down:
      cites: [consultation/4.3/purchase-check, consultation/assumption/no-limits]
      unit: MWh
      value: (if is_portfolio then portfolio.step_down else unit.step_down) otherwise 0
    room_to_sell:
      cites: consultation/4.3/sale-check
      says: The step-up margin, less the sales waiting on the book.
      unit: MWh
      value: step_up - sum(proper_offers.quantity where proper_offers.is_live and proper_offers.side = "sell")
    room_to_buy:
      cites: consultation/4.3/purchase-check
      says: The step-down margin, less the purchases waiting on the book.
      unit: MWh
      value: step_down - sum(proper_offers.quantity where proper_offers.is_live and proper_offers.side = "buy")

  proper_offers:
    margin_before:
      cites: [consultation/4.3/sale-check, consultation/4.3/purchase-check]
      says: The margin that the earlier offers left on this side of the unit or portfolio.
      value: before(if side = "sell" then target.room_to_sell else target.room_to_buy)
    lack:
      cites: [consultation/4.3/sale-check, consultation/4.3/purchase-check, consultation/5/purchases, consultation/5/sales]
      says: What an offer lacks at its turn.
      first:
        margin_exceeded:
          cites: [consultation/4.3/sale-check, consultation/4.3/purchase-check]
          says: It is larger than the margin that is left.
          when: quantity > margin_before
        guarantee_insufficient:
          cites: [consultation/5/purchases, consultation/5/sales]
          says: It needs more guarantee than is left.
          when: cover > 0 and cover > guarantee_before
    accepted:
      cites: [consultation/4.3/sale-check, consultation/4.3/purchase-check]
      says: Each offer is judged on what the earlier accepted ones left. A rejected one uses up nothing.
      reading: Offers go by time, and at equal times by row.
      admit: lack is missing
      among: status = "submitted"
      order: submitted_at, row
    is_live:
      cites: consultation/4.1/books
      says: It is on the book.
      reading: Matching is XBID's, so an accepted offer stays on the book.
      value: status = "resting" or accepted

  verdicts:
    reason:
      cites: [consultation/4.3/entitled, consultation/4.3/sale-check, consultation/4.3/purchase-check]
      says: Why an offer is rejected.
      value: flaw otherwise proper.lack
    outcome:
      cites: [consultation/4.3/sale-check, consultation/4.3/purchase-check, consultation/5/purchases]
      says: An offer that passes every check reaches the book.
      value: if reason is missing then "accepted" else "rejected"

warnings:
  no_limits:
    cites: consultation/assumption/no-limits
    each: targets
    when: not is_portfolio and not exists(unit)
    message: Unit {made_for} has no limits for hour {period} of {flow_day}, so it has no margin.
  no_limits_in_portfolio:
    cites: consultation/assumption/no-limits
    each: target_units
    when: not exists(limit)
    message: Unit {member.unit} has no limits for hour {period} of {flow_day}, so it adds no margin to its portfolio.

outputs:
  verdicts:
    says: Whether each submitted offer reaches the book.
    columns: [offer, participant, zone, unit, period, side, quantity, price, outcome, reason]
    clauses: [proper.lack, flaw]
