# §4.1 and Box 1: the offers that each zone's book shows.

inputs:
  capacities:
    says: The capacity from one zone to any other, over whatever route.
    aliases: [capacità]
    optional: yes
    key: [from_zone, to_zone, flow_day, period]
    columns: {from_zone: shared, to_zone: shared, flow_day: shared, period: shared, quantity: shared}
    links:
      period: {one: timetable.periods, required: "{flow_day} has no hour {period}."}

  flows:
    says: Trades between zones since the capacities were set.
    aliases: [flussi]
    optional: yes
    columns: {from_zone: shared, to_zone: shared, flow_day: shared, period: shared, quantity: shared}
    links:
      period: {one: timetable.periods, required: "{flow_day} has no hour {period}."}

tables:
  own_books:
    cites: consultation/4.1/books
    says: A zone's sales, or its purchases, in an hour. They stand in its own book.
    group: live_offers
    by: [zone, side, flow_day, period]

  connections:
    says: Two zones with a capacity or a flow between them.
    group: [capacities, flows]
    by: [from_zone, to_zone, flow_day, period]

  other_books:
    cites: consultation/4.1/books
    says: They may also stand in the book of any zone that theirs is connected to.
    pair: {own: own_books, connection: connections}
    match: [flow_day, period]
    where: zone = from_zone or zone = to_zone

  routes:
    says: The way from a zone's sales or purchases to a book.
    group: [own_books, other_books]
    by: [book_zone, zone, side, flow_day, period]
    links:
      capacities: {all: capacities, match: [from_zone, to_zone, flow_day, period]}
      flows: {all: flows, match: [from_zone, to_zone, flow_day, period]}
      counterflows: {all: flows, match: [from_zone = to_zone, to_zone = from_zone, flow_day, period]}

  books:
    cites: consultation/4.1/books
    says: A book shows its own zone's offers, and those of another zone while there is capacity to deliver them.
    pair: {live: live_offers, route: routes}
    match: [zone, side, flow_day, period]
    where: book_zone = zone or capacity_left > 0
    key: [book_zone, offer]

rules:
  own_books:
    book_zone: {value: zone}

  other_books:
    book_zone: {value: if zone = from_zone then to_zone else from_zone}

  routes:
    from_zone:
      says: Energy goes from the seller's zone.
      value: if side = "sell" then zone else book_zone
    to_zone:
      says: Energy goes to the buyer's zone.
      value: if side = "sell" then book_zone else zone
    capacity_left:
      cites: [consultation/4.1/box-1, consultation/assumption/no-capacity]
      says: A trade uses capacity in its own direction, and frees as much in the other.
      unit: MWh
      value: sum(capacities.quantity) - sum(flows.quantity) + sum(counterflows.quantity)

  books:
    visible_quantity:
      cites: [consultation/4.1/books, consultation/4.1/box-1]
      says: An offer from another zone shows up to the capacity left in the direction of delivery.
      unit: MWh
      value: if book_zone = zone then quantity else min(quantity, capacity_left)

refusals:
  bad_capacity:
    cites: consultation/assumption/sound-data
    each: capacities
    when: quantity < 0 or from_zone = to_zone
    column: quantity
    message: A capacity joins two different zones and is not negative.
  bad_flow:
    cites: consultation/assumption/sound-data
    each: flows
    when: quantity < 0 or from_zone = to_zone
    column: quantity
    message: A flow joins two different zones and is not negative.
    hint: For the other direction, swap the zones.

outputs:
  books:
    says: The live offers that each zone's book shows.
    columns: [book_zone, offer, visible_quantity]
    order: book_zone
