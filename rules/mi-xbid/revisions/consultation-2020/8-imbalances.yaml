# §4.5 and the last paragraph of §5: who an imbalance is attributed to.

inputs:
  imbalances:
    says: Each portfolio's imbalance after the nominations.
    aliases: [sbilanciamenti]
    optional: yes
    key: [participant, zone, flow_day, period]
    columns:
      participant: shared
      zone: shared
      flow_day: shared
      period: shared
      imbalance: {like: quantity, aliases: [sbilanciamento], says: A sale is positive.}
      price: shared
    links:
      participant: {one: participants, required: yes}
      portfolio: {one: portfolios, required: "{participant} has no portfolio in {zone}."}
      period: {one: timetable.periods, required: "{flow_day} has no hour {period}."}

  participants:
    links:
      imbalances: {all: imbalances}

rules:
  imbalances:
    side:
      cites: consultation/4.5/side
      reading: An imbalance is signed as in dtf22, the position plus the nominations.
      value: if imbalance > 0 then "sale" else if imbalance < 0 then "purchase" else "none"
    value:
      cites: consultation/4.5/value
      says: Its size times the price, without VAT.
      unit: EUR
      value: abs(imbalance) * price
    debt:
      cites: [consultation/4.5/attribution, consultation/5/imbalances]
      says: What the participant would pay, for a purchase at a positive price or a sale at a negative one.
      reading: §5 mentions only purchases. §4.5 states the rule for any debt, and governs.
      unit: EUR
      value: max(-imbalance * price, 0)
    cover:
      cites: [consultation/5/imbalances, consultation/assumption/imbalance-cover]
      says: The guarantee that the debt needs.
      unit: EUR
      value: debt * (1 + participant.vat)
    guarantee_before:
      says: The guarantee that the offers and the earlier imbalances left.
      value: before(participant.left_after_imbalances)
    is_covered:
      cites: [consultation/4.5/attribution, consultation/5/imbalances, consultation/assumption/imbalance-cover]
      says: What is left of the guarantee covers the imbalance. One that is not covered uses up nothing.
      admit: cover = 0 or cover <= guarantee_before
      order: period, row
    attributed_to:
      cites: [consultation/4.5/attribution, consultation/5/imbalances]
      value: if is_covered then "participant" else "Terna"
    dispatching_users:
      cites: consultation/4.5/attribution
      says: Whom Terna claims against.
      value: if is_covered then missing else listed(portfolio.zonal_units.dispatching_user)

  participants:
    left_after_imbalances:
      cites: consultation/assumption/imbalance-cover
      says: What the offers leave, less what the covered imbalances use.
      unit: EUR
      value: left_after_offers - sum(imbalances.cover where imbalances.is_covered)

applies:
  debts: {cites: consultation/assumption/imbalance-cover, each: imbalances, when: debt > 0}
  purchase_debts: {cites: consultation/5/imbalances, each: imbalances, when: debt > 0 and side = "purchase"}

outputs:
  attributions:
    says: Who each imbalance goes to.
    from: imbalances
    columns: [participant, zone, flow_day, period, side, value, attributed_to, dispatching_users]
    clauses: [attributed_to, is_covered, side, value]
