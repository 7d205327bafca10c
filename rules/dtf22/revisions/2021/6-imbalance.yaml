# What is left after the corrections: GME consultation 02/2020 §4.5. DTF 22 is silent on it.

inputs:
  imbalance_prices:
    says: The imbalance price of each portfolio's zone.
    aliases: [prezzi di sbilanciamento]
    optional: yes
    key: [portfolio, flow_day, period]
    columns:
      portfolio: shared
      flow_day: shared
      period: shared
      price: {type: number, unit: EUR/MWh, places: 6, aliases: [prezzo]}
    links:
      listed_portfolio: {one: portfolios, required: "No unit is in the portfolio {portfolio}."}
      gate: {one: gates, required: "{flow_day} has no period {period}."}

tables:
  balances:
    links:
      priced: imbalance_prices

rules:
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
    value:
      cites: consultation/4.5/value
      says: The energy at the imbalance price, so a debt is negative. Empty where there is no price.
      unit: EUR
      value: if exists(priced) then energy * priced.price else missing
