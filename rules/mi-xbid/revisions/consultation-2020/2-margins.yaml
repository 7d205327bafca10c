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
      step_down: {like: quantity, aliases: [margine a scendere], says: "For a UC, the margin that IPEX shows."}
      scheduled: {like: quantity, default: 0, aliases: [programma], says: Net sales in the auctions and the MSD.}
      feasible_min: {like: quantity, optional: yes, aliases: [minimo fattibile]}
      feasible_max: {like: quantity, optional: yes, aliases: [massimo fattibile]}
    links:
      its_unit: {one: units, required: yes}
      period: {one: timetable.periods, required: "{flow_day} has no hour {period}."}
      trades: {all: trades}

  units:
    links:
      limits: {all: limits}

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
    cites: consultation/4.3/auction-margins
    says: Each unit's margins, which are also those that it takes to the second and third auctions.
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

  units:
    only_buys:
      cites: consultation/4.3/no-step-up
      value: kind in ("UC", "UCV")
    only_sells:
      cites: consultation/4.3/no-step-down
      value: kind in ("UP", "UPV")

  limits:
    own_trades:
      cites: consultation/4.3/position
      says: What the unit itself has sold on MI-XBID, less what it has bought. Its portfolio's trades do not count.
      unit: MWh
      value: sum(trades.sold)
    net_sales:
      cites: [consultation/4.3/unit-margins, consultation/4.3/position]
      says: What the unit has sold so far, less what it has bought.
      reading: Offers matched on the unit count like its sales and purchases in the auctions.
      unit: MWh
      value: scheduled + own_trades
    highest_schedule:
      cites: [consultation/4.3/unit-margins, consultation/4.3/no-step-up]
      says: The most that the unit may have sold. It is Terna's step-up margin, which is zero for a UC or a UCV.
      unit: MWh
      value: if its_unit.only_buys then 0 else step_up
    lowest_schedule:
      cites: [consultation/4.3/unit-margins, consultation/4.3/no-step-down, consultation/4.3/consumption-margin]
      says: >-
        The most that the unit may have bought, with a minus sign. It is Terna's step-down margin, which is zero for
        a UP or a UPV. A UC may buy its margin on top of what it has scheduled.
      reading: A UC's margin comes from IPEX as it stands, so what it bought in the auctions does not reduce it again.
      unit: MWh
      value: >-
        if its_unit.only_sells then 0
        else if its_unit.kind = "UC" then scheduled - step_down
        else -step_down

  unit_margins:
    participant: {value: its_unit.participant}
    zone: {value: its_unit.zone}
    step_up:
      cites: [consultation/4.3/unit-margins, consultation/4.4/feasibility]
      says: From the net sales up to the highest schedule, or to the top of the feasibility interval if that is lower.
      unit: MWh
      value: min(highest_schedule, feasible_max otherwise highest_schedule) - net_sales
    step_down:
      cites: [consultation/4.3/unit-margins, consultation/4.4/feasibility]
      says: From the net sales down to the lowest schedule, or to the bottom of the feasibility interval if that is higher.
      reading: >-
        For a UP or a UPV, §4.3's second list says net purchases, and note 29 shows that it means net sales.
        Note 30 defines net purchases just as note 27 does net sales. Its second sentence governs, so net sales add to this margin.
      unit: MWh
      value: net_sales - max(lowest_schedule, feasible_min otherwise lowest_schedule)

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

applies:
  buying_units: {cites: consultation/4.3/no-step-up, each: units, when: only_buys}
  selling_units: {cites: consultation/4.3/no-step-down, each: units, when: only_sells}
  buying_limits: {cites: consultation/4.3/no-step-up, each: limits, when: its_unit.only_buys}
  selling_limits: {cites: consultation/4.3/no-step-down, each: limits, when: its_unit.only_sells}
  consumption_limits: {cites: consultation/4.3/consumption-margin, each: limits, when: its_unit.kind = "UC"}
  traded_units: {cites: consultation/4.3/position, each: limits, when: count(trades) > 0}
  intervals: {cites: consultation/4.4/feasibility, each: unit_margins, when: feasible_min is known or feasible_max is known}

refusals:
  crossed_interval:
    cites: consultation/assumption/sound-data
    each: limits
    when: feasible_min is known and feasible_max is known and feasible_min > feasible_max
    column: feasible_min
    message: The feasibility interval starts at {feasible_min}, above its end at {feasible_max}.

warnings:
  step_up_ignored:
    cites: consultation/4.3/no-step-up
    each: units
    when: only_buys and any(limits.step_up != 0)
    message: Unit {unit} is a {kind}, for which Terna's step-up margin is zero. The other figure in its limits counts as zero.
    hint: Give what it has bought as a negative `scheduled`. It may sell that back.
  step_down_ignored:
    cites: consultation/4.3/no-step-down
    each: units
    when: only_sells and any(limits.step_down != 0)
    message: Unit {unit} is a {kind}, for which Terna's step-down margin is zero. The other figure in its limits counts as zero.
    hint: Give what it has sold as `scheduled`. It may buy that back.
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
    says: Each unit's margins after its own trades, for continuous trading and for the later auctions.
    columns: [unit, flow_day, period, step_up, step_down]
    order: [unit, period]
  portfolio_margins:
    says: Each zonal portfolio's margins, after its trades.
    columns: [participant, zone, flow_day, period, step_up, step_down]
