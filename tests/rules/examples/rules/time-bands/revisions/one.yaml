format: 1
revision: one
in_force: always
sourced: reconstructed

units: {EUR: base, MWh: base}

calendars:
  italy: {cites: time-bands/bands, country: IT}

inputs:
  prices:
    columns:
      starts_at: time
      price: {type: number, unit: EUR/MWh, places: 6}
    key: starts_at

tables:
  means: {group: prices, by: [month, band]}

rules:
  prices:
    day: {cites: time-bands/bands, value: date_of(starts_at)}
    clock: {cites: time-bands/bands, value: clock_of(starts_at)}
    month: {cites: time-bands/means, value: start_of_month(day)}
    band:
      cites: time-bands/bands
      says: >-
        F1 is 08:00 to 19:00 from Monday to Friday. F2 is the rest of 07:00 to 23:00 from Monday to Saturday.
        F3 is all else, and all of a national holiday.
      value: >-
        if is_holiday(day, italy) then "F3"
        else if weekday(day) <= 5 and clock >= 08:00 and clock < 19:00 then "F1"
        else if weekday(day) <= 6 and clock >= 07:00 and clock < 23:00 then "F2"
        else "F3"
  means:
    hours: {cites: time-bands/means, value: count(prices)}
    mean: {cites: time-bands/means, value: 'round(average(prices.price), 2, "half_up")'}

outputs:
  prices: {columns: [starts_at, band]}
  means: {columns: [month, band, hours, mean]}
