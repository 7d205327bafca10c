format: 1
mutants:
  - entry: tables.targets.links.unit.match
    edit: 'without: flow_day'
    why: A snapshot of more than one flow day is refused.
  - entry: tables.forbidden_matches.match
    edit: 'without: flow_day'
    why: A snapshot of more than one flow day is refused.
  - entry: tables.books.match
    edit: 'without: flow_day'
    why: A snapshot of more than one flow day is refused.
  - entry: rules.offers.gate.value
    edit: '"open" -> "period_not_traded"'
    why: Only gate_not_open and gate_closed are looked for, so any other word means open.
  - entry: rules.offers.flaw.first
    edit: 'swapped: gate_not_open and gate_closed'
    why: The timetable gives one reason, so the two never apply together.
  - entry: rules.proper_offers.accepted.order
    edit: 'without: row'
    why: Ties keep the order of their rows anyway. The rule says so for its reader.
  - entry: rules.routes.capacity_left.value
    edit: 'sum(capacities.quantity) -> highest(capacities.quantity)'
    why: A route has at most one row of capacity.
  - entry: rules.imbalances.is_covered.order
    edit: 'without: row'
    why: Ties keep the order of their rows anyway. The rule says so for its reader.
  - entry: rules.live_offers.pool.value
    edit: '"" -> "x"'
    why: The text only labels the portfolio. It would differ only for a consumption unit named x, and no unit's name is empty.
  - entry: parameters.margin_without_limits.value
    edit: '0 MWh -> -1 MWh'
    why: Quantities are above zero, so a margin of 0 and one of -1 both admit nothing. No output shows this margin.
  - entry: tables.other_books.where
    edit: 'always: zone = from_zone or zone = to_zone'
    why: The added routes join zones with no capacity or flow between them, so nothing is left on them and no book shows more.
  - entry: tables.routes.links.capacities.match
    edit: 'without: flow_day'
    why: A snapshot of more than one flow day is refused.
  - entry: tables.routes.links.flows.match
    edit: 'without: flow_day'
    why: A snapshot of more than one flow day is refused.
  - entry: tables.routes.links.counterflows.match
    edit: 'without: flow_day'
    why: A snapshot of more than one flow day is refused.
  - entry: warnings.signs_reversed.when
    edit: 'scheduled < 0 -> scheduled <= 0'
    why: Its `throughout` leaves out the rows with a schedule of zero.
  - entry: warnings.margins_reversed.when
    edit: 'step_down < 0 -> step_down <= 0'
    why: Its `throughout` leaves out the rows with a margin of zero.
