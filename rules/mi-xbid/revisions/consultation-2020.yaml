format: 1
revision: consultation-2020
in_force: always
sourced: proposal
says: Consultation 02/2020, by the hour and in MWh. It can be tried on any day, and was a rule on none.

units:
  EUR: base
  MWh: base

uses:
  timetable: {ruleset: dtf03, revision: consultation-2020, inputs: {days: flow_days, submissions: timings}}

parameters:
  price_limit:
    cites: consultation/6/price-limits
    says: The highest price, and with a minus sign the lowest.
    value: 9999 EUR/MWh

inputs:
  units:
    says: The units, and who holds each.
    aliases: [unità]
    key: unit
    columns:
      unit: {type: text, aliases: [unità]}
      kind: {type: text, codes: [UP, UMPP, UPV, UCV, UC], aliases: [tipo]}
      zone: {type: text, aliases: [zona]}
      dispatching_user: {type: text, aliases: [utente del dispacciamento]}
      proxy: {type: text, optional: yes, aliases: [delegato]}

  limits:
    says: Terna's limits for each unit and hour.
    aliases: [limiti]
    key: [unit, flow_day, period]
    columns:
      unit: {type: text, aliases: [unità]}
      flow_day: {type: date, aliases: [giorno di flusso, data di flusso, data flusso, giorno, data]}
      period: {type: integer, aliases: [periodo, ora], period_of: flow_day, lasts: timetable.period_length}
      step_up: {type: number, unit: MWh, places: 3, aliases: [margine a salire]}
      step_down: {type: number, unit: MWh, places: 3, aliases: [margine a scendere]}
      scheduled: {type: number, unit: MWh, places: 3, default: 0, aliases: [programma], says: Net sales in the auctions and the MSD.}
      feasible_min: {type: number, unit: MWh, places: 3, optional: yes, aliases: [minimo fattibile]}
      feasible_max: {type: number, unit: MWh, places: 3, optional: yes, aliases: [massimo fattibile]}
    links:
      unit: {one: units, required: yes}
      period: {one: timetable.periods, required: "{flow_day} has no hour {period}."}
      trades: {all: trades}

  participants:
    says: Each participant's guarantee for the flow day.
    aliases: [operatori]
    key: participant
    columns:
      participant: {type: text, aliases: [operatore]}
      guarantee: {type: number, unit: EUR, places: 2, aliases: [garanzia]}
      vat: {type: fraction, places: 4, aliases: [iva]}
    links:
      offers: {all: proper_offers}
      imbalances: {all: imbalances}

  offers:
    says: Offers to judge, and those already on the book or matched.
    aliases: [offerte]
    optional: yes
    key: offer
    columns:
      offer: {type: text, aliases: [offerta]}
      participant: {type: text, aliases: [operatore]}
      zone: {type: text, aliases: [zona]}
      unit: {type: text, optional: yes, aliases: [unità], says: Empty for the zonal portfolio.}
      flow_day: {type: date, aliases: [giorno di flusso, data di flusso, data flusso, giorno, data]}
      period: {type: integer, aliases: [periodo, ora], period_of: flow_day, lasts: timetable.period_length}
      side: {type: text, codes: {sell: [vendita], buy: [acquisto]}, aliases: [verso, lato]}
      quantity: {type: number, unit: MWh, places: 3, aliases: [quantità]}
      price: {type: number, unit: EUR/MWh, places: 8, aliases: [prezzo]}
      submitted_at: {type: time, aliases: [inviata il, data invio]}
      status:
        type: text
        default: submitted
        aliases: [stato]
        codes: {submitted: [inviata], resting: [in attesa], matched: [abbinata]}
      fee: {type: number, unit: EUR/MWh, places: 8, optional: yes, aliases: [corrispettivo], says: The non-arbitrage fee.}
    links:
      unit: units
      portfolio: portfolios
      period: timetable.periods
      timing: {one: timetable.submissions, match: submission = offer}

  capacities:
    says: The capacity from one zone to any other, over whatever route.
    aliases: [capacità]
    optional: yes
    key: [from_zone, to_zone, flow_day, period]
    columns:
      from_zone: {type: text, aliases: [da zona]}
      to_zone: {type: text, aliases: [a zona]}
      flow_day: {type: date, aliases: [giorno di flusso, data di flusso, data flusso, giorno, data]}
      period: {type: integer, aliases: [periodo, ora], period_of: flow_day, lasts: timetable.period_length}
      quantity: {type: number, unit: MWh, places: 3, aliases: [quantità]}
    links:
      period: {one: timetable.periods, required: "{flow_day} has no hour {period}."}

  flows:
    says: Trades between zones since the capacities were set.
    aliases: [flussi]
    optional: yes
    columns:
      from_zone: {type: text, aliases: [da zona]}
      to_zone: {type: text, aliases: [a zona]}
      flow_day: {type: date, aliases: [giorno di flusso, data di flusso, data flusso, giorno, data]}
      period: {type: integer, aliases: [periodo, ora], period_of: flow_day, lasts: timetable.period_length}
      quantity: {type: number, unit: MWh, places: 3, aliases: [quantità]}
    links:
      period: {one: timetable.periods, required: "{flow_day} has no hour {period}."}

  imbalances:
    says: Each portfolio's imbalance after the nominations.
    aliases: [sbilanciamenti]
    optional: yes
    key: [participant, zone, flow_day, period]
    columns:
      participant: {type: text, aliases: [operatore]}
      zone: {type: text, aliases: [zona]}
      flow_day: {type: date, aliases: [giorno di flusso, data di flusso, data flusso, giorno, data]}
      period: {type: integer, aliases: [periodo, ora], period_of: flow_day, lasts: timetable.period_length}
      imbalance: {type: number, unit: MWh, places: 3, aliases: [sbilanciamento], says: A sale is positive.}
      price: {type: number, unit: EUR/MWh, places: 8, aliases: [prezzo]}
    links:
      participant: {one: participants, required: yes}
      portfolio: {one: portfolios, required: "{participant} has no portfolio in {zone}."}
      period: {one: timetable.periods, required: "{flow_day} has no hour {period}."}

tables:
  flow_days:
    group: [limits, offers, capacities, flows, imbalances]
    by: flow_day
    links:
      days: {all: flow_days, match: []}
      day: {one: timetable.flow_days, required: yes}

  timings:
    says: Each offer, as the timetable takes it.
    from: offers

  # Portfolios and margins (§§4.2, 4.3)
  zonal_units:
    cites: [consultation/4.2/portfolio, consultation/4.2/consumption-units]
    from: units
    where: kind != "UC"

  portfolios:
    group: zonal_units
    by: [participant, zone]

  unit_margins:
    from: limits

  zonal_margins:
    cites: consultation/4.2/consumption-units
    from: unit_margins
    where: unit.kind != "UC"

  trades:
    says: The offers that have been matched.
    from: present_offers
    where: status = "matched"

  portfolio_trades:
    cites: consultation/4.3/position
    from: trades
    where: unit is missing

  portfolio_margins:
    group: [zonal_margins, portfolio_trades]
    by: [participant, zone, flow_day, period]

  # The queue of offers (§§4.3, 5, 6)
  present_offers:
    says: The offers that have been made by now. Without --at, all of them.
    from: offers
    where: now is missing or submitted_at <= now
    links:
      proper: proper_offers

  proper_offers:
    says: The offers that go on to the checks of margin and guarantee.
    from: present_offers
    where: flaw is missing
    links:
      participant: {one: participants, required: yes}
      target: {one: targets, required: yes}

  targets:
    says: Each unit or portfolio that has offers in an hour.
    group: proper_offers
    by: [participant, zone, made_for, flow_day, period]
    links:
      unit: {one: unit_margins, match: [unit = made_for, flow_day, period]}
      portfolio: portfolio_margins

  target_units:
    says: The units whose margins a target draws on.
    pair: {target: targets, unit: zonal_units}
    match: [participant, zone]
    where: is_portfolio
    links:
      limit: limits

  verdicts:
    from: present_offers
    where: status = "submitted"

  # Matching and books (§§4.1, 4.3)
  live_offers:
    says: The offers on the book.
    from: proper_offers
    where: is_live

  forbidden_matches:
    cites: [consultation/4.3/self-match, consultation/4.3/allowed-match]
    says: A participant's sale and purchase in one pool, at prices that cross.
    reading: Equal prices cross.
    pair: {sale: live_sales, purchase: live_purchases}
    match: [participant, zone, pool, flow_day, period]
    where: purchase.price >= sale.price
    key: [sell_offer, buy_offer]

  live_sales: {from: live_offers, where: side = "sell"}
  live_purchases: {from: live_offers, where: side = "buy"}

  counterflows:
    says: Each flow, seen from the other end.
    from: flows

  home_routes:
    says: A route from each zone with offers to itself.
    group: live_offers
    by: [zone, flow_day, period]

  routes:
    says: Each direction of delivery between two zones, or within one.
    group: [capacities, flows, counterflows, home_routes]
    by: [from_zone, to_zone, flow_day, period]

  sides:
    cites: consultation/4.1/books
    key: side
    columns:
      side: text
    rows: {sell: {}, buy: {}}

  views:
    cites: consultation/4.1/books
    says: A usable route shows sales at its start to the book at its end, and purchases at its end to the book at its start.
    pair: {route: routes, side: sides}
    where: from_zone = to_zone or capacity_left > 0

  books:
    pair: {offer: live_offers, view: views}
    match: [zone, side, flow_day, period]
    key: [book_zone, offer]

rules:
  units:
    participant:
      cites: consultation/4.2/proxy
      says: A proxy takes the unit away from its dispatching user.
      value: proxy otherwise dispatching_user

  limits:
    net_sales:
      cites: [consultation/4.3/unit-margins, consultation/4.3/position]
      says: What the unit has sold so far, less what it has bought.
      reading: Offers matched on the unit count like its sales and purchases in the auctions.
      value: scheduled + sum(trades.sold)

  unit_margins:
    participant: {cites: consultation/4.2/proxy, value: unit.participant}
    zone: {cites: consultation/4.2/portfolio, value: unit.zone}
    step_up:
      cites: [consultation/4.3/unit-margins, consultation/4.4/feasibility]
      says: Terna's margin, or the top of the feasibility interval if that is lower, less the net sales.
      value: min(limits.step_up, feasible_max otherwise limits.step_up) - net_sales
    step_down:
      cites: [consultation/4.3/unit-margins, consultation/4.4/feasibility]
      says: Terna's margin, narrowed by the bottom of the feasibility interval, plus the net sales.
      reading: For a production unit the third bullet of §4.3 says purchases. Note 29 shows that it means sales.
      value: net_sales - max(-limits.step_down, feasible_min otherwise -limits.step_down)

  portfolio_margins:
    step_up:
      cites: consultation/4.3/sale-check
      says: The sum of its units' step-up margins, less its own net sales. It may be negative.
      value: sum(zonal_margins.step_up) - sum(portfolio_trades.sold)
    step_down:
      cites: consultation/4.3/purchase-check
      says: The sum of its units' step-down margins, plus its own net sales. It may be negative.
      value: sum(zonal_margins.step_down) + sum(portfolio_trades.sold)

  trades:
    sold:
      cites: consultation/4.3/position
      says: A sale is positive.
      value: if side = "sell" then quantity else -quantity

  timings:
    submission: {cites: consultation/3/xbid-open, value: offer}
    session: {cites: consultation/3/xbid-open, value: '"MI-XBID"'}

  offers:
    entitled:
      cites: [consultation/4.3/entitled, consultation/4.2/choice]
      says: The participant holds the unit in that zone or, for a portfolio offer, has a portfolio there.
      value: >-
        if unit is missing then exists(portfolio)
        else exists(unit) and unit.participant = participant and unit.zone = zone
    gate:
      cites: [consultation/3/xbid-open, consultation/3/xbid-close]
      says: What the timetable says of the offer's time. One that is already resting or matched is not timed again.
      value: if status = "submitted" and timing.reason is known then timing.reason else "open"
    flaw:
      cites: consultation/4.3/entitled
      says: What stops an offer before its margin and guarantee are looked at.
      reading: The text gives the checks no order. Ours runs from who offers, through what and when, to how much.
      first:
        not_entitled:
          cites: [consultation/4.3/entitled, consultation/4.2/proxy]
          says: The participant does not hold that unit or portfolio.
          reading: An unknown unit, or one in another zone, is not the participant's to offer.
          when: not entitled
        no_such_period:
          cites: consultation/3/hourly
          says: Its flow day has no such hour.
          when: not exists(period)
        bad_quantity:
          cites: [consultation/4.3/sale-check, consultation/4.3/purchase-check]
          says: Its quantity is not above zero.
          when: quantity <= 0
        gate_not_open:
          cites: [consultation/3/xbid-open, consultation/3/evening-pause, consultation/3/morning-pause]
          says: Trading had not opened, or was paused for an auction.
          when: gate = "gate_not_open"
        gate_closed:
          cites: consultation/3/xbid-close
          says: Trading for its hour was over.
          when: gate = "gate_closed"
        price_limit:
          cites: consultation/6/price-limits
          says: Its price is beyond the limits.
          when: abs(price) > price_limit

  proper_offers:
    made_for:
      cites: consultation/4.2/choice
      says: The unit, or nothing for the portfolio.
      value: unit otherwise ""
    on_consumption_unit:
      cites: consultation/4.2/consumption-units
      value: exists(unit) and unit.kind = "UC"
    cover_per_mwh:
      cites: [consultation/5/purchases, consultation/5/sales]
      says: What the participant might have to pay for each MWh.
      reading: >-
        Note 56 would check purchases at a negative price, and §5 says that they are not checked; §5 governs.
        A sale under the fee needs the difference, and where both grounds apply, the larger.
      value: >-
        if side = "buy" then max(price, 0)
        else if on_consumption_unit and fee is known then max(fee - price, -price, 0)
        else max(-price, 0)
    cover:
      cites: [consultation/5/purchases, consultation/5/sales]
      says: The guarantee that the offer uses. A sale earns no credit.
      value: quantity * cover_per_mwh * (1 + participant.vat)
    margin_before:
      cites: [consultation/4.3/sale-check, consultation/4.3/purchase-check]
      says: The margin that the earlier offers left on this side of the unit or portfolio.
      value: before(if side = "sell" then target.room_to_sell else target.room_to_buy)
    guarantee_before:
      cites: consultation/5/reserve
      says: The guarantee that the earlier offers left.
      value: before(participant.left_after_offers)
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

  targets:
    is_portfolio:
      cites: consultation/4.2/choice
      says: Its offers name no unit.
      value: made_for = ""
    step_up:
      cites: consultation/4.3/sale-check
      reading: A unit with no limits has no margin.
      value: (if is_portfolio then portfolio.step_up else unit.step_up) otherwise 0
    step_down:
      cites: consultation/4.3/purchase-check
      value: (if is_portfolio then portfolio.step_down else unit.step_down) otherwise 0
    room_to_sell:
      cites: consultation/4.3/sale-check
      says: The step-up margin, less the sales waiting on the book.
      value: step_up - sum(proper_offers.quantity where proper_offers.is_live and proper_offers.side = "sell")
    room_to_buy:
      cites: consultation/4.3/purchase-check
      says: The step-down margin, less the purchases waiting on the book.
      value: step_down - sum(proper_offers.quantity where proper_offers.is_live and proper_offers.side = "buy")

  participants:
    left_after_offers:
      cites: consultation/5/reserve
      says: The guarantee, less what the offers use.
      reading: Matched and resting offers have used their part already, whatever their times.
      value: guarantee - sum(offers.cover where offers.status = "matched" or offers.is_live)
    left_after_imbalances:
      cites: consultation/5/imbalances
      says: What the offers leave, less what the covered imbalances use.
      value: left_after_offers - sum(imbalances.cover where imbalances.is_covered)

  verdicts:
    reason:
      cites: [consultation/4.3/entitled, consultation/4.3/sale-check, consultation/4.3/purchase-check]
      says: Why an offer is rejected.
      value: flaw otherwise proper.lack
    outcome:
      cites: [consultation/4.3/sale-check, consultation/4.3/purchase-check, consultation/5/purchases]
      says: An offer that passes every check reaches the book.
      value: if reason is missing then "accepted" else "rejected"

  live_offers:
    pool:
      cites: [consultation/4.3/self-match, consultation/4.3/allowed-match]
      says: Each consumption unit stands alone. All else in a zone is the portfolio.
      reading: >-
        §4.3 neither bans nor allows a match between two units of one portfolio.
        We ban it, by counting a unit that is priced by zone as its portfolio.
      value: if on_consumption_unit then made_for else ""

  forbidden_matches:
    sell_offer: {cites: consultation/4.3/self-match, value: sale.offer}
    buy_offer: {cites: consultation/4.3/self-match, value: purchase.offer}

  counterflows:
    from_zone: {cites: consultation/4.1/box-1, value: flows.to_zone}
    to_zone: {cites: consultation/4.1/box-1, value: flows.from_zone}

  home_routes:
    from_zone: {cites: consultation/4.1/books, value: zone}
    to_zone: {cites: consultation/4.1/books, value: zone}

  routes:
    capacity_left:
      cites: consultation/4.1/box-1
      says: A trade uses capacity in its own direction, and frees as much in the other.
      reading: No row is no capacity. Routes through third zones are XBID's, so the capacities already allow for them.
      value: sum(capacities.quantity) - sum(flows.quantity) + sum(counterflows.quantity)

  views:
    zone: {cites: consultation/4.1/books, value: if side = "sell" then from_zone else to_zone}
    book_zone: {cites: consultation/4.1/books, value: if side = "sell" then to_zone else from_zone}

  books:
    visible_quantity:
      cites: [consultation/4.1/books, consultation/4.1/box-1]
      says: An offer from another zone shows up to the capacity left in the direction of delivery.
      value: if book_zone = zone then quantity else min(quantity, capacity_left)

  imbalances:
    side:
      cites: consultation/4.5/side
      reading: An imbalance is signed as in dtf22, the position plus the nominations.
      value: if imbalance > 0 then "sale" else if imbalance < 0 then "purchase" else "none"
    value:
      cites: consultation/4.5/value
      says: Its size times the price, without VAT.
      value: abs(imbalance) * price
    cover:
      cites: consultation/5/imbalances
      says: The guarantee that the imbalance needs.
      reading: §4.5 speaks of any debt, and §5 of purchases alone; §5 governs.
      value: if side = "purchase" then max(value, 0) * (1 + participant.vat) else 0
    is_covered:
      cites: consultation/5/imbalances
      says: What is left of the guarantee covers the imbalance.
      reading: Imbalances go hour by hour, and then by row. One that is not covered uses up nothing.
      admit: cover = 0 or cover <= before(participant.left_after_imbalances)
      order: period, row
    attributed_to:
      cites: [consultation/4.5/attribution, consultation/5/imbalances]
      value: if is_covered then "participant" else "Terna"
    dispatching_users:
      cites: consultation/4.5/attribution
      says: Whom Terna claims against.
      value: if is_covered then missing else listed(portfolio.zonal_units.dispatching_user)

refusals:
  several_days:
    cites: consultation/5/reserve
    each: flow_days
    when: any(days.flow_day < flow_day)
    column: flow_day
    message: A guarantee is reserved for one flow day, and this snapshot has {flow_day} as well as {lowest(days.flow_day)}.
    hint: Make a snapshot for each day.
  negative_guarantee:
    cites: consultation/5/reserve
    each: participants
    when: guarantee < 0
    column: guarantee
    message: A guarantee cannot be negative.
  bad_vat:
    cites: consultation/5/purchases
    each: participants
    when: vat < 0 or vat > 1
    column: vat
    message: VAT lies between 0 and 1, and {participant} has {vat}.
    hint: Write it as 0.22 or 22%.
  crossed_interval:
    cites: consultation/4.4/feasibility
    each: limits
    when: feasible_min is known and feasible_max is known and feasible_min > feasible_max
    column: feasible_min
    message: The feasibility interval starts at {feasible_min}, above its end at {feasible_max}.
  impossible_offer:
    cites: consultation/4.3/entitled
    each: present_offers
    when: status != "submitted" and flaw is known
    column: status
    message: "Offer {offer} is {status}, but could not have been accepted: {flaw}."
    hint: Correct it, or set its status to submitted.
  bad_capacity:
    cites: consultation/4.1/books
    each: capacities
    when: quantity < 0 or from_zone = to_zone
    column: quantity
    message: A capacity joins two different zones and is not negative.
  bad_flow:
    cites: consultation/4.1/box-1
    each: flows
    when: quantity < 0 or from_zone = to_zone
    column: quantity
    message: A flow joins two different zones and is not negative.
    hint: For the other direction, swap the zones.

warnings:
  no_limits:
    cites: consultation/4.3/unit-margins
    each: targets
    when: not is_portfolio and not exists(unit)
    message: Unit {made_for} has no limits for hour {period} of {flow_day}, so it has no margin.
  no_limits_in_portfolio:
    cites: consultation/4.3/unit-margins
    each: target_units
    when: not exists(limit)
    message: Unit {unit} has no limits for hour {period} of {flow_day}, so it adds no margin to its portfolio.
  no_fee:
    cites: consultation/5/sales
    each: proper_offers
    when: on_consumption_unit and side = "sell" and fee is missing
    message: Offer {offer} sells on a consumption unit and gives no non-arbitrage fee, so none is assumed.
  odd_periods:
    cites: consultation/3/hourly
    each: flow_days
    when: count_distinct(limits.period) = 24 and day.period_count = 25 and all(limits.period <= 24)
    message: The limits for {flow_day} run from hour 1 to 24, but that day has 25 hours.
    hint: Check that the hours allow for the clock change.
  booked_later:
    cites: consultation/5/reserve
    each: offers
    when: status != "submitted" and now is known and submitted_at > now
    message: Offer {offer} is {status}, yet it was submitted at {submitted_at}, after --at, so it does not count.
    hint: Check --at, and that the day and the month are not swapped.
  signs_reversed:
    cites: consultation/4.3/unit-margins
    each: limits
    throughout: unit.kind = "UP" and scheduled != 0
    when: scheduled < 0
    message: On {flow_day}, most production units are scheduled to buy, so the signs look reversed.
    hint: In limits, a scheduled sale is positive.
  margins_reversed:
    cites: consultation/4.3/unit-margins
    each: limits
    throughout: step_down != 0
    when: step_down < 0
    message: On {flow_day}, most step-down margins are negative, which obliges their units to run.
    hint: Check their signs; room to move is positive in both directions.

outputs:
  unit_margins:
    says: Each unit's margins, after its trades.
    columns: [unit, flow_day, period, step_up, step_down]
    order: [unit, period]
  portfolio_margins:
    says: Each zonal portfolio's margins, after its trades.
    columns: [participant, zone, flow_day, period, step_up, step_down]
  verdicts:
    says: Whether each submitted offer reaches the book.
    columns: [offer, participant, zone, unit, period, side, quantity, price, outcome, reason]
    clauses: [flaw, proper.lack]
  forbidden_matches:
    says: One participant's live offers that cross and may not match.
    columns: [sell_offer, buy_offer]
    clauses: sell_offer
  books:
    says: The live offers that each zone's book shows.
    columns: [book_zone, offer, visible_quantity]
    order: book_zone
  attributions:
    says: Who each imbalance goes to.
    from: imbalances
    columns: [participant, zone, flow_day, period, side, value, attributed_to, dispatching_users]
    clauses: attributed_to

findings:
  rejected:
    says: offers rejected
    output: verdicts
    when: reason is known
    why: reason
    size: abs(quantity)
    show: [offer, participant, period, side, quantity, reason]
    explain: reason
    strict: yes
  to_terna:
    says: imbalances passed to Terna for want of guarantee
    output: attributions
    when: attributed_to = "Terna"
    size: value
    show: [participant, zone, period, value, dispatching_users]
    explain: attributed_to
    strict: yes
  forbidden:
    says: crossing pairs within one portfolio or unit may not match
    output: forbidden_matches
    when: "yes"
    show: [sell_offer, buy_offer]
    explain: sell_offer

charts:
  margins:
    says: Portfolio margins over the day
    kind: lines
    from: portfolio_margins
    for_each: [participant, zone]
    along: period
    series: {step up: step_up, step down: step_down}
