format: 1
revision: t1
in_force: {from: 2020-01-01}
sourced: published
units: {EUR: base}
parameters:
  rate: {cites: tariff/1, value: 2 EUR}
inputs:
  days:
    columns: {day: date}
rules:
  days:
    price: {cites: tariff/1, value: rate}
outputs:
  days: {columns: [day, price]}
