# §4 a to c, and §4.4.1: exposure at the estimated CCT, and the order in which requests are checked.

readings:
  netting:
    cites: dtf04/4.4.1/eq5
    says: Over what time an account's sales and purchases offset each other.
    default: day
    choices:
      day: The whole flow day, as equation 5 is printed.
      interval: Each period on its own.

tables:
  sound_lines:
    says: The rows whose account, day and period exist.
    from: lines
    where: exists(account) and period_exists

  slices:
    cites: dtf04/assumption/periods
    says: Each row, cut into its day's periods.
    from: sound_lines
    series: part
    count: round(own_minutes / day.minutes, 0, "exact")
    links:
      request: {one: queue, required: yes}
      position: {one: positions, required: yes}

  positions:
    says: What offsets within an account.
    group: slices
    by: [account, flow_day, interval]
    links:
      account: {one: accounts, required: yes}
      day: {one: days, required: yes}

  queue:
    links:
      slices: {all: slices}
      first_bid:
        says: The row that gives a CET bid its place. Other requests have none.
        earliest: lines
        where: kind = "cet_bid"
        order: first_bid.flow_day, first_bid.starts_after, first_bid.priority is missing, first_bid.priority

rules:
  slices:
    day_period:
      says: Which of the day's periods it is.
      value: round(starts_after / day.minutes, 0, "exact") + part
    interval:
      says: The period within which it offsets, or 0 for the whole day.
      value: if netting = "day" then 0 else day_period
    energy:
      cites: dtf04/assumption/energy
      says: Q. A sale is positive.
      unit: MWh
      value: (if side = "sell" then quantity else -quantity) * day.hours
    counts:
      says: It was registered earlier, or the queue has accepted it.
      value: status = "registered" or request.accepted
    role:
      cites: [dtf04/assumption/pending, dtf04/4/c]
      says: How the row enters its account's position. Other CET bids add nothing.
      value: >-
        if kind = "cet_bid" then (if side = "buy" and step_down_only then "step_down_bid" else "other_bid")
        else if kind = "confirmation" or status = "registered" then "firm"
        else if side = "sell" then "pending_sale"
        else "pending_purchase"
    raises_exposure:
      cites: [dtf04/4/a, dtf04/4/b, dtf04/4/c]
      value: after(position.exposed) > before(position.exposed)

  positions:
    participant: {value: account.participant}
    firm_net:
      says: Firm sales less firm purchases.
      value: sum(slices.energy where slices.role = "firm" and slices.counts)
    sale_side:
      cites: [dtf04/4/a, dtf04/4/b, dtf04/assumption/pending]
      says: The net sales if every pending sale were confirmed, and no pending purchase.
      value: firm_net + sum(slices.energy where slices.role = "pending_sale" and slices.counts)
    purchase_side:
      cites: [dtf04/4/b, dtf04/assumption/pending]
      says: The net purchases if every pending purchase were confirmed, and no pending sale.
      value: -firm_net - sum(slices.energy where slices.role = "pending_purchase" and slices.counts)
    step_down_bids:
      cites: dtf04/4/c
      says: The CET purchases that are for the step-down margin only.
      value: -sum(slices.energy where slices.role = "step_down_bid" and slices.counts)
    exposed:
      cites: [dtf04/4/a, dtf04/4/b, dtf04/4/c]
      says: The size of the sum of Q, which the estimated CCT applies to.
      reading: An injection account that has bought more than it has sold has no exposure, and no credit either.
      value: >-
        if account.kind = "injection" then max(sale_side, 0)
        else if account.kind = "storage" then max(sale_side, purchase_side)
        else step_down_bids
    vat:
      cites: dtf04/4.4.1/eq5
      says: The VAT of the exposed side.
      reading: On a storage account a tie goes to the sale side.
      value: >-
        if account.kind = "injection" or (account.kind = "storage" and sale_side >= purchase_side)
        then account.participant.vat_sale else account.participant.vat_purchase
    amount:
      cites: [dtf04/4.4.1/eq5, dtf04/assumption/one-estimate]
      says: PF, from the estimate.
      unit: EUR
      value: -(exposed * day.estimated_cct * (1 + vat))

  queue:
    accepted:
      cites: [dtf04/4.1/eq2, dtf04/4.4.1/order, dtf04/assumption/order]
      says: Each request is judged on what the earlier accepted ones left. A rejected one uses up nothing.
      admit: reason is missing
      among: status = "submitted"
      # A missing value comes first, so transactions and confirmations, which have no first_bid, go before all bids.
      order: >-
        first_bid.flow_day, first_bid.starts_after, first_bid.priority is missing, first_bid.priority,
        submitted_at, lowest(lines.row)

applies:
  injection_accounts: {cites: dtf04/4/a, each: [slices, positions], when: account.kind = "injection"}
  storage_accounts: {cites: dtf04/4/b, each: [slices, positions], when: account.kind = "storage"}
  step_down_bids: {cites: dtf04/4/c, each: slices, when: kind = "cet_bid" and account.kind = "withdrawal"}
  step_down_positions: {cites: dtf04/4/c, each: positions, when: account.kind = "withdrawal" and any(slices.kind = "cet_bid")}
  pending: {cites: dtf04/assumption/pending, each: slices, when: kind != "cet_bid" and account.kind != "withdrawal"}
