# Warnings of data that looks mistaken. No text asks for them, and they change no figure.

tables:
  portfolio_days:
    links:
      listed_portfolio: {one: portfolios, required: yes}
      prices_by_macrozone: {all: macrozone_prices, match: flow_day}

warnings:
  signs_reversed:
    cites: dtf22/assumption/doubtful-data
    each: balances
    throughout: position != 0 and first_total != 0
    when: sign(position) = sign(first_total)
    message: On {flow_day}, most positions have the same sign as their nominations, so the signs look reversed.
    hint: A sale is a negative position, and an injection is a positive quantity.
  margins_reversed:
    cites: dtf22/assumption/doubtful-data
    each: margins
    throughout: step_down != 0
    when: step_down < 0
    message: On {flow_day}, most step-down margins are negative, which obliges their units to inject.
    hint: Check their signs; room to move is positive in both directions.
  no_macrozone:
    cites: dtf22/assumption/macrozone
    each: portfolio_days
    when: listed_portfolio.macrozone is missing and count(prices_by_macrozone) > 0 and any(balances.price is missing)
    message: No unit of portfolio {portfolio} has a macrozone, so the prices by macrozone give it no value on {flow_day}.
    hint: Add the column macrozone to units, with NORD or SUD.
  unpriced_macrozone:
    cites: dtf22/assumption/macrozone
    each: portfolio_days
    when: >-
      listed_portfolio.macrozone is known and count(prices_by_macrozone) > 0
      and all(prices_by_macrozone.macrozone != listed_portfolio.macrozone)
    message: Portfolio {portfolio} is in the macrozone {listed_portfolio.macrozone}, which has no prices for {flow_day}.
    hint: Terna's macrozones are NORD and SUD.
