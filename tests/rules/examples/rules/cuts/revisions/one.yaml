format: 1
revision: one
in_force: always
sourced: proposal
units: {MW: base, MWh: MW*h, EUR: base}

inputs:
  lines:
    key: flow_day
    columns:
      flow_day: date
      capacity: {type: number, unit: MW, places: 1}
    links:
      requests: {all: requests}
  requests:
    key: [user, flow_day]
    columns:
      user: text
      flow_day: date
      requested: {type: number, unit: MW, places: 1}
      firm: {type: number, unit: MW, places: 1}
    links:
      line: {one: lines, required: yes}

rules:
  lines:
    excess:
      cites: cuts/1
      value: max(sum(requests.requested) - capacity, 0)
  requests:
    cut:
      cites: cuts/1
      says: The excess is cut in proportion to the requests, but never from the firm part of one.
      pro_rata: line.excess
      in_proportion_to: requested
      up_to: requested - firm
      places: 1
      remainder: largest_fractions
      order: user
    rate:
      cites: cuts/2
      band_of: cut
      bands:
        small: {at_most: 5 MW, value: 0 EUR/MWh, cites: cuts/3}
        medium: {above: 5 MW, below: 20 MW, value: 12 EUR/MWh}
        large: {at_least: 20 MW, value: 30 EUR/MWh}
    penalty:
      cites: cuts/2
      says: The whole cut is paid for at its rate, for a quarter of an hour.
      value: cut * 15 min * rate
      unit: EUR

outputs:
  requests: {columns: [user, flow_day, cut, penalty], clauses: [cut, rate]}
