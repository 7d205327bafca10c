# Units, nominations, margins and positions: DTF 22 MPE §2, list of terms.

inputs:
  units:
    says: The units, and the zonal portfolio of each.
    aliases: [unità]
    key: unit
    columns:
      unit: shared
      portfolio: shared
      kind:
        type: text
        optional: yes
        aliases: [tipo]
        says: UC marks a consumption unit.
        codes:
          UP: [produzione, unità di produzione, production]
          UMPP: [pompaggio, unità mista di produzione e pompaggio, pumping]
          UPV: [importazione, unità di produzione virtuale, import]
          UCV: [esportazione, unità di consumo virtuale, export]
          UC: [consumo, unità di consumo, consumption]
      participant:
        type: text
        optional: yes
        aliases: [operatore]
        says: Whoever may nominate the unit, which is the proxy if there is one.
      macrozone:
        type: text
        optional: yes
        aliases: [macrozona]
        says: NORD or SUD. Only prices by macrozone need it.

  nominations:
    cites: [dtf22/2/terms, consultation/4.4/basis]
    says: Each request to register or revoke a nomination.
    reading: >-
      DTF 22 does not say what a nomination is measured from. As in the consultation, it adds to the unit's
      schedule, margins are net of that schedule, and the position is the portfolio's MI-XBID trades.
    aliases: [nomine]
    columns:
      unit: shared
      flow_day: shared
      period: shared
      quantity:
        like: amount
        empty: yes
        aliases: [quantità]
        says: What it adds to the unit's schedule. Injection is positive. A revoke needs none, and ignores any.
      registered_at: {type: time, aliases: [registrata il, data registrazione]}
      action:
        type: text
        default: register
        aliases: [azione]
        codes: {register: [registra, registrazione], revoke: [revoca], implicit: [implicita]}
        says: An implicit nomination is GME's own. No text that we hold says how GME works it out.
      participant: {type: text, optional: yes, aliases: [operatore]}
    links:
      listed_unit: units
      gate: gates

  margins:
    says: Each unit's room to move, net of what it already has scheduled.
    aliases: [margini]
    key: [unit, flow_day, period, as_of]
    columns:
      unit: shared
      flow_day: shared
      period: shared
      step_up: {like: amount, aliases: [margine a salire]}
      step_down: {like: amount, aliases: [margine a scendere]}
      as_of: shared
    links:
      listed_unit: {one: units, required: yes}
      gate: {one: gates, required: "{flow_day} has no period {period}."}

  positions:
    says: Each portfolio's commercial position, which is its net trades on MI-XBID.
    aliases: [posizioni]
    key: [portfolio, flow_day, period, as_of]
    columns:
      portfolio: shared
      flow_day: shared
      period: shared
      position: {like: amount, aliases: [posizione, posizione commerciale], says: A sale is negative.}
      as_of: shared
    links:
      listed_portfolio: {one: portfolios, required: "No unit is in the portfolio {portfolio}."}
      gate: {one: gates, required: "{flow_day} has no period {period}."}

tables:
  portfolios:
    group: units
    by: portfolio

# A replay checks each portfolio apart, so every row must know its own.
rules:
  nominations:
    portfolio: {value: listed_unit.portfolio}

  margins:
    portfolio: {value: listed_unit.portfolio}

refusals:
  no_quantity:
    cites: dtf22/assumption/unusable-data
    each: nominations
    when: action != "revoke" and quantity is missing
    column: quantity
    message: This nomination has no quantity.
    hint: Give one, or set its action to revoke.
  crossed_margins:
    cites: dtf22/assumption/unusable-data
    each: margins
    when: step_up + step_down < 0
    column: step_down
    message: No quantity fits between a step-up margin of {step_up} and a step-down margin of {step_down}.
    hint: Check their signs; room to move is positive in both directions.
