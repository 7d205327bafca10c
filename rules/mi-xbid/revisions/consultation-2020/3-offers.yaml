# §§3, 4.3 and 6: who may offer, when, and at what price.

parameters:
  price_limit:
    cites: consultation/6/price-limits
    says: The highest price, and with a minus sign the lowest.
    value: 9999 EUR/MWh

inputs:
  offers:
    says: Offers to judge, and those already on the book or matched.
    aliases: [offerte]
    optional: yes
    key: offer
    columns:
      offer: {type: text, aliases: [offerta]}
      participant: shared
      zone: shared
      unit: {like: unit, optional: yes, says: Empty for the zonal portfolio.}
      flow_day: shared
      period: shared
      side: {type: text, codes: {sell: [vendita], buy: [acquisto]}, aliases: [verso, lato]}
      quantity: shared
      price: shared
      submitted_at: {type: time, aliases: [inviata il, data invio]}
      status:
        type: text
        default: submitted
        aliases: [stato]
        codes: {submitted: [inviata], resting: [in attesa], matched: [abbinata]}
      fee: {like: price, optional: yes, aliases: [corrispettivo], says: The non-arbitrage fee.}
    links:
      its_unit: units
      portfolio: portfolios
      period: timetable.periods
      timing: {one: timetable.submissions, match: submission = offer}

tables:
  present_offers:
    cites: consultation/assumption/later-offers
    says: The offers that have been made by now. With no instant given, all of them.
    from: offers
    where: now is missing or submitted_at <= now
    links:
      proper: proper_offers

  proper_offers:
    says: The offers that go on to the checks of margin and guarantee.
    from: present_offers
    where: flaw is missing

rules:
  offers:
    entitled:
      cites: [consultation/4.3/entitled, consultation/4.2/choice]
      says: The participant holds the unit in that zone or, for a portfolio offer, has a portfolio there.
      value: >-
        if unit is missing then exists(portfolio)
        else exists(its_unit) and its_unit.participant = participant and its_unit.zone = zone
    gate:
      cites: [consultation/3/xbid-open, consultation/3/xbid-close]
      says: What the timetable says of the offer's time. One that is already resting or matched is not timed again.
      value: if status = "submitted" and timing.reason is known then timing.reason else "open"
    flaw:
      cites: consultation/4.3/entitled
      says: What stops an offer before its margin and guarantee are looked at.
      reading: The text gives the checks no order. Ours runs from who offers, through what and when, to how much.
      first:
        not_entitled:
          cites: [consultation/4.3/entitled, consultation/4.2/proxy]
          says: The participant does not hold that unit or portfolio.
          reading: An unknown unit, or one in another zone, is not the participant's to offer.
          when: not entitled
        no_such_period:
          cites: [dtf03/assumption/no-such-gate, consultation/3/hourly]
          says: Its flow day has no such hour.
          when: not exists(period)
        bad_quantity:
          cites: consultation/assumption/positive-quantity
          says: Its quantity is not above zero.
          when: quantity <= 0
        gate_not_open:
          cites: [consultation/3/xbid-open, consultation/3/evening-pause, consultation/3/morning-pause]
          says: Trading had not opened, or was paused for an auction.
          when: gate = "gate_not_open"
        gate_closed:
          cites: consultation/3/xbid-close
          says: Trading for its hour was over.
          when: gate = "gate_closed"
        price_limit:
          cites: consultation/6/price-limits
          says: Its price is beyond the limits.
          when: abs(price) > price_limit

  proper_offers:
    made_for:
      cites: consultation/4.2/choice
      says: The unit, or nothing for the portfolio.
      value: unit otherwise ""
    on_consumption_unit:
      cites: consultation/4.2/consumption-units
      value: exists(its_unit) and its_unit.kind = "UC"

refusals:
  impossible_offer:
    cites: consultation/assumption/sound-data
    each: present_offers
    when: status != "submitted" and flaw is known
    column: status
    message: "Offer {offer} is {status}, but could not have been accepted: {flaw}."
    hint: Correct it, or set its status to submitted.

warnings:
  booked_later:
    cites: consultation/assumption/later-offers
    each: offers
    when: status != "submitted" and now is known and submitted_at > now
    message: Offer {offer} is {status}, yet it was submitted at {submitted_at}, after the instant judged, so it does not count.
    hint: Check that instant, and that the day and the month are not swapped.
