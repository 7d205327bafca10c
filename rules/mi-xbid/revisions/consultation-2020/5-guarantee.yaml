# §5: the guarantee that offers use.

inputs:
  participants:
    says: Each participant's guarantee for the flow day.
    aliases: [operatori]
    key: participant
    columns:
      participant: shared
      guarantee:
        type: number
        unit: EUR
        places: 2
        aliases: [garanzia]
        limits:
          at_least: 0
          code: negative_guarantee
          cites: consultation/assumption/sound-data
          message: A guarantee cannot be negative.
      vat:
        type: fraction
        places: 4
        aliases: [iva]
        limits:
          at_least: 0
          at_most: 1
          code: bad_vat
          cites: consultation/assumption/sound-data
          message: VAT lies between 0 and 1, and {participant} has {vat}.
          hint: Write it as 0.22 or 22%.
    links:
      offers: {all: proper_offers}

tables:
  proper_offers:
    links:
      participant: {one: participants, required: yes}

rules:
  proper_offers:
    seller_pays:
      cites: [consultation/5/sales, consultation/assumption/sale-cover]
      says: What a sale might cost for each MWh, at a negative price or on a consumption unit under the fee.
      unit: EUR/MWh
      value: if on_consumption_unit and fee is known then max(fee - price, -price, 0) else max(-price, 0)
    cover_per_mwh:
      cites: [consultation/5/purchases, consultation/5/sales]
      says: What the participant might have to pay for each MWh.
      reading: Note 56 would check purchases at a negative price, and §5 says that they are not checked; §5 governs.
      unit: EUR/MWh
      value: if side = "buy" then max(price, 0) else seller_pays
    cover:
      cites: [consultation/5/purchases, consultation/5/sales]
      says: The guarantee that the offer uses, with VAT.
      unit: EUR
      value: quantity * cover_per_mwh * (1 + participant.vat)
    guarantee_before:
      cites: consultation/5/reserve
      says: The guarantee that the earlier offers left.
      value: before(participant.left_after_offers)

  participants:
    left_after_offers:
      cites: [consultation/5/reserve, consultation/assumption/no-credit]
      says: The guarantee, less what the matched and the live offers use.
      unit: EUR
      value: guarantee - sum(offers.cover where offers.status = "matched" or offers.is_live)

refusals:
  several_days:
    cites: [consultation/assumption/one-day, consultation/5/reserve]
    each: flow_days
    when: any(days.flow_day < flow_day)
    column: flow_day
    message: A guarantee is reserved for one flow day, and this snapshot has {flow_day} as well as {lowest(days.flow_day)}.
    hint: Make a snapshot for each day.

warnings:
  no_fee:
    cites: consultation/assumption/no-fee
    gap: yes
    each: proper_offers
    when: on_consumption_unit and side = "sell" and fee is missing
    message: Offer {offer} sells on a consumption unit and gives no non-arbitrage fee, so none is assumed.
