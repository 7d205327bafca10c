# §4.3: each offer in its turn must fit the margin that is left, and the guarantee (§5).

parameters:
  margin_without_limits:
    cites: consultation/assumption/no-limits
    says: What a unit or a portfolio may sell or buy in an hour for which it has no limits.
    value: 0 MWh

readings:
  unit_offers:
    cites: [consultation/4.3/sale-check, consultation/4.3/purchase-check, consultation/4.5/sales-cap]
    says: Whether a portfolio and its units draw on one margin.
    default: own_margin
    choices:
      own_margin: An offer is checked against its own unit or portfolio alone. This is how §4.3 is worded.
      also_portfolio: >-
        An offer on a portfolio or on one of its units must also fit the portfolio's margin, less the live offers on
        any of them. Note 52 suggests this.

tables:
  proper_offers:
    links:
      target: {one: targets, required: yes}

  portfolio_margins:
    links:
      offers:
        says: The participant's offers for the zone and hour.
        all: proper_offers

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
      cites: consultation/4.3/sale-check
      unit: MWh
      value: (if is_portfolio then portfolio.step_up else unit.step_up) otherwise margin_without_limits
    step_down:
      cites: consultation/4.3/purchase-check
      unit: MWh
      value: (if is_portfolio then portfolio.step_down else unit.step_down) otherwise margin_without_limits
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

  portfolio_margins:
    shared_room_to_sell:
      cites: consultation/4.5/sales-cap
      says: The step-up margin, less the sales waiting on the book for the portfolio or any of its units.
      unit: MWh
      value: step_up - sum(offers.quantity where offers.is_live and offers.side = "sell" and not offers.on_consumption_unit)
    shared_room_to_buy:
      cites: consultation/4.5/sales-cap
      says: The step-down margin, less the purchases waiting on the book for the portfolio or any of its units.
      reading: Note 52 speaks of sales. Where it is applied, we treat purchases alike.
      unit: MWh
      value: step_down - sum(offers.quantity where offers.is_live and offers.side = "buy" and not offers.on_consumption_unit)

  proper_offers:
    margin_before:
      cites: [consultation/4.3/sale-check, consultation/4.3/purchase-check]
      says: The margin that the earlier offers left on this side of the unit or portfolio.
      value: before(if side = "sell" then target.room_to_sell else target.room_to_buy)
    shared_margin_before:
      cites: consultation/4.5/sales-cap
      says: The margin that they left to the portfolio and its units together, where the offer must fit that too.
      value: >-
        if unit_offers = "own_margin" or on_consumption_unit then missing
        else before(if side = "sell" then target.portfolio.shared_room_to_sell else target.portfolio.shared_room_to_buy)
    lack:
      cites: [consultation/4.3/sale-check, consultation/4.3/purchase-check, consultation/5/purchases, consultation/5/sales]
      says: What an offer lacks at its turn.
      first:
        margin_exceeded:
          cites: [consultation/4.3/sale-check, consultation/4.3/purchase-check]
          says: It is larger than the margin that is left.
          when: quantity > margin_before or (shared_margin_before is known and quantity > shared_margin_before)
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
      cites: consultation/4.3/admitted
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

applies:
  sales: {cites: [consultation/4.3/sale-check, consultation/5/sales], each: [proper_offers, verdicts], when: side = "sell"}
  purchases:
    cites: [consultation/4.3/purchase-check, consultation/5/purchases]
    each: [proper_offers, verdicts]
    when: side = "buy"
  shared_margins:
    cites: consultation/4.5/sales-cap
    each: proper_offers
    when: unit_offers = "also_portfolio" and not on_consumption_unit
  consumption_units: {cites: consultation/4.2/consumption-units, each: proper_offers, when: on_consumption_unit}
  covered_sales: {cites: consultation/assumption/sale-cover, each: proper_offers, when: cover > 0}

warnings:
  no_limits:
    cites: consultation/assumption/no-limits
    gap: yes
    each: targets
    when: not is_portfolio and not exists(unit)
    message: Unit {made_for} has no limits for hour {period} of {flow_day}, so it has no margin.
  no_limits_in_portfolio:
    cites: consultation/assumption/no-limits
    gap: yes
    each: target_units
    when: not exists(limit)
    message: Unit {member.unit} has no limits for hour {period} of {flow_day}, so it adds no margin to its portfolio.
  portfolio_oversold:
    cites: consultation/4.5/sales-cap
    each: portfolio_margins
    when: >-
      unit_offers = "own_margin" and shared_room_to_sell < 0
      and any(offers.side = "sell" and not offers.on_consumption_unit and (offers.is_live or offers.status = "matched"))
    message: >-
      In hour {period}, {participant}'s live and matched sales in {zone} exceed its units' step-up margins
      by {-shared_room_to_sell}.

outputs:
  verdicts:
    says: Whether each submitted offer reaches the book.
    columns: [offer, participant, zone, unit, period, side, quantity, price, outcome, reason]
    clauses: [proper.lack, flaw]
