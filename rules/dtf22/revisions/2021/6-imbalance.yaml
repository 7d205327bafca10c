# What is left after the corrections: GME consultation 02/2020 §4.5. DTF 22 is silent on it.

inputs:
  imbalance_prices:
    says: The imbalance price of each portfolio's zone.
    aliases: [prezzi di sbilanciamento]
    optional: yes
    follows_days: yes
    key: [portfolio, flow_day, period]
    columns:
      portfolio: shared
      flow_day: shared
      period: shared
      price: {type: number, unit: EUR/MWh, places: 6, aliases: [prezzo]}
    links:
      listed_portfolio: {one: portfolios, required: "No unit is in the portfolio {portfolio}."}
      gate: {one: gates, required: "{flow_day} has no period {period}."}
      by_macrozone:
        one: macrozone_prices
        match: [macrozone = listed_portfolio.macrozone, flow_day, period]

  macrozone_prices:
    says: The imbalance price of each macrozone, as Terna publishes it.
    aliases: [prezzi per macrozona]
    optional: yes
    follows_days: yes
    key: [macrozone, flow_day, period]
    columns:
      macrozone: {type: text, aliases: [macrozona], says: NORD or SUD.}
      flow_day: shared
      period: shared
      price: {type: number, unit: EUR/MWh, places: 6, aliases: [prezzo]}
    links:
      gate: {one: gates, required: "{flow_day} has no period {period}."}

tables:
  balances:
    links:
      listed_portfolio: {one: portfolios, required: yes}
      priced: imbalance_prices
      by_macrozone:
        cites: dtf22/assumption/macrozone
        says: A portfolio takes the price of its units' macrozone.
        one: macrozone_prices
        match: [macrozone = listed_portfolio.macrozone, flow_day, period]

rules:
  portfolios:
    macrozone:
      says: The macrozone that the portfolio's units name, if any does.
      value: listed(units.macrozone where units.macrozone is known)

  balances:
    imbalance:
      cites: consultation/4.5/imbalance
      says: What is left between the position and the nominations.
      reading: DTF 22 is silent on imbalances, so this comes from the consultation.
      value: position + nominated
    side:
      cites: consultation/4.5/side
      says: The portfolio sells GME what it has too much of, and buys what it lacks.
      value: if imbalance > 0 then "sale" else if imbalance < 0 then "purchase" else "none"
    energy:
      cites: consultation/4.5/imbalance
      says: The imbalance as energy, with its sign.
      unit: MWh
      value: imbalance
    price:
      cites: [consultation/4.5/value, dtf22/assumption/macrozone]
      says: The portfolio's own price, or else that of its macrozone.
      value: if exists(priced) then priced.price else by_macrozone.price
    value:
      cites: consultation/4.5/value
      says: The energy at the imbalance price, so a debt is negative. Empty where there is no price.
      unit: EUR
      value: if price is known then energy * price else missing

refusals:
  two_macrozones:
    cites: dtf22/assumption/macrozone
    each: portfolios
    when: count_distinct(units.macrozone where units.macrozone is known) > 1
    column: macrozone
    message: The units of portfolio {portfolio} are in more than one macrozone.
    hint: A portfolio lies in one zone, so give its units one macrozone.
  priced_twice:
    cites: dtf22/assumption/macrozone
    each: imbalance_prices
    when: exists(by_macrozone)
    column: price
    message: Portfolio {portfolio} has a price of its own for period {period} of {flow_day}, and one by its macrozone.
    hint: Give each period's price in one way.
