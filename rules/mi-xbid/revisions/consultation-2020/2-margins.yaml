# §4.3, with §4.4's feasibility interval: the margins of units and portfolios.

inputs:
  limits:
    says: Terna's limits for each unit and hour.
    aliases: [limiti]
    key: [unit, flow_day, period]
    columns:
      unit: shared
      flow_day: shared
      period: shared
      step_up: {like: quantity, aliases: [margine a salire]}
      step_down: {like: quantity, aliases: [margine a scendere]}
      scheduled: {like: quantity, default: 0, aliases: [programma], says: Net sales in the auctions and the MSD.}
      feasible_min: {like: quantity, optional: yes, aliases: [minimo fattibile]}
      feasible_max: {like: quantity, optional: yes, aliases: [massimo fattibile]}
    links:
      its_unit: {one: units, required: yes}
      period: {one: timetable.periods, required: "{flow_day} has no hour {period}."}
      trades: {all: trades}

tables:
  trades:
    says: The offers that have been matched.
    from: present_offers
    where: status = "matched"

  portfolio_trades:
    cites: consultation/4.3/position
    from: trades
    where: unit is missing

  unit_margins:
    from: limits

  zonal_margins:
    cites: consultation/4.2/consumption-units
    from: unit_margins
    where: its_unit.kind != "UC"

  portfolio_margins:
    group: [zonal_margins, portfolio_trades]
    by: [participant, zone, flow_day, period]

rules:
  trades:
    sold:
      says: A sale is positive.
      value: if side = "sell" then quantity else -quantity

  limits:
    net_sales:
      cites: [consultation/4.3/unit-margins, consultation/4.3/position]
      says: What the unit has sold so far, less what it has bought.
      reading: Offers matched on the unit count like its sales and purchases in the auctions.
      unit: MWh
      value: scheduled + sum(trades.sold)

  unit_margins:
    participant: {value: its_unit.participant}
    zone: {value: its_unit.zone}
    step_up:
      cites: [consultation/4.3/unit-margins, consultation/4.4/feasibility]
      says: Terna's margin, or the top of the feasibility interval if that is lower, less the net sales.
      unit: MWh
      value: min(limits.step_up, feasible_max otherwise limits.step_up) - net_sales
    step_down:
      cites: [consultation/4.3/unit-margins, consultation/4.4/feasibility]
      says: Terna's margin, narrowed by the bottom of the feasibility interval, plus the net sales.
      reading: For a production unit the third bullet of §4.3 says purchases. Note 29 shows that it means sales.
      unit: MWh
      value: net_sales - max(-limits.step_down, feasible_min otherwise -limits.step_down)

  portfolio_margins:
    step_up:
      cites: consultation/4.3/sale-check
      says: The sum of its units' step-up margins, less its own net sales. It may be negative.
      unit: MWh
      value: sum(zonal_margins.step_up) - sum(portfolio_trades.sold)
    step_down:
      cites: consultation/4.3/purchase-check
      says: The sum of its units' step-down margins, plus its own net sales. It may be negative.
      unit: MWh
      value: sum(zonal_margins.step_down) + sum(portfolio_trades.sold)

refusals:
  crossed_interval:
    cites: consultation/4.4/feasibility
    each: limits
    when: feasible_min is known and feasible_max is known and feasible_min > feasible_max
    column: feasible_min
    message: The feasibility interval starts at {feasible_min}, above its end at {feasible_max}.

warnings:
  odd_periods:
    cites: consultation/assumption/unusual-data
    each: flow_days
    when: count_distinct(limits.period) = 24 and day.period_count = 25 and all(limits.period <= 24)
    message: The limits for {flow_day} run from hour 1 to 24, but that day has 25 hours.
    hint: Check that the hours allow for the clock change.
  signs_reversed:
    cites: consultation/assumption/unusual-data
    each: limits
    throughout: its_unit.kind = "UP" and scheduled != 0
    when: scheduled < 0
    message: On {flow_day}, most production units are scheduled to buy, so the signs look reversed.
    hint: In limits, a scheduled sale is positive.
  margins_reversed:
    cites: consultation/assumption/unusual-data
    each: limits
    throughout: step_down != 0
    when: step_down < 0
    message: On {flow_day}, most step-down margins are negative, so the signs look reversed.
    hint: Check their signs; room to move is positive in both directions.

outputs:
  unit_margins:
    says: Each unit's margins, after its trades.
    columns: [unit, flow_day, period, step_up, step_down]
    order: [unit, period]
  portfolio_margins:
    says: Each zonal portfolio's margins, after its trades.
    columns: [participant, zone, flow_day, period, step_up, step_down]
