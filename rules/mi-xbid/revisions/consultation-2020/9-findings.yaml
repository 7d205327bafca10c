# What summaries and reports lead with, and the reason that they give for each row. No outcome is decided here.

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
    because:
      no_portfolio:
        for: not_entitled
        when: unit is missing
        says: "{offer} is for {participant}'s portfolio in {zone}, and {participant} holds no unit there that is priced by zone."
      unknown_unit:
        for: not_entitled
        when: unit is known and not exists(its_unit)
        says: "{offer} is for {unit}, which is not among the units."
      other_holder:
        for: not_entitled
        when: exists(its_unit)
        says: "{offer} is made by {participant} in {zone}, and {unit} is held by {its_unit.participant} in {its_unit.zone}."
      no_such_period: "{offer} is for hour {period}, and {flow_day} has no such hour."
      bad_quantity: "{offer} is for {quantity}, and a quantity must be above zero."
      gate_not_open: "{offer} was sent at {submitted_at}, and trading for hour {period} was shut until {timing.window.opens_at}."
      gate_closed: "{offer} was sent at {submitted_at}, and trading for hour {period} closed at {timing.window.closes_at}."
      price_limit: "{offer} is priced at {price}, and a price must lie between {-price_limit | bare} and {price_limit | bare}."
      own_margin:
        for: margin_exceeded
        when: exists(proper) and quantity > proper.margin_before
        says: >-
          {offer} would {side} {quantity} in hour {period}, and {unit otherwise "the portfolio"} has
          {proper.margin_before | bare} left to {side} after its trades and the offers on the book.
      shared_margin:
        for: margin_exceeded
        when: exists(proper) and quantity <= proper.margin_before
        says: >-
          {offer} would {side} {quantity} in hour {period}, and the portfolio and its units together have
          {proper.shared_margin_before | bare} left to {side}. This rests on the reading unit_offers=also_portfolio.
      no_limits:
        for: margin_exceeded
        when: unit is known and not exists(proper.target.unit)
        says: "{unit} has no limits for that hour."
      guarantee_insufficient: >-
        {offer} needs {proper.cover} of guarantee, with VAT, and {participant} has {proper.guarantee_before | bare} left.

  to_terna:
    says: imbalances passed to Terna for want of guarantee
    output: attributions
    when: attributed_to = "Terna"
    size: debt
    show: [participant, zone, period, value, dispatching_users]
    explain: attributed_to
    strict: yes
    because: >-
      The {side} of {abs(imbalance)} at {price} needs {cover} of guarantee, with VAT, and {participant} has
      {guarantee_before | bare} left. Terna takes it and claims against {dispatching_users}.

  forbidden:
    says: crossing pairs within one portfolio or unit may not match
    output: forbidden_matches
    show: [sell_offer, buy_offer]
    explain: sell_offer
    because:
      two_units:
        when: sale.unit is known and purchase.unit is known and sale.unit != purchase.unit
        says: >-
          {sell_offer} sells at {sale.price} on {sale.unit} and {buy_offer} buys at {purchase.price | bare} on {purchase.unit},
          both in {participant}'s portfolio in {zone}. The reading unit_pairs=allowed would let them match.
      otherwise: >-
        {sell_offer} sells at {sale.price} on {sale.unit otherwise "the portfolio"} and {buy_offer} buys at
        {purchase.price | bare} on {purchase.unit otherwise "the portfolio"}. Both are {participant}'s in {zone}.

charts:
  margins:
    says: Portfolio margins over the day
    kind: lines
    from: portfolio_margins
    for_each: [participant, zone]
    along: period
    series: {step up: step_up, step down: step_down}
