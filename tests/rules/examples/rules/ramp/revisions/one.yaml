format: 1
revision: one
in_force: always
sourced: proposal
units: {MW: base}

inputs:
  units:
    key: unit
    columns:
      unit: text
      ramp: {type: number, unit: MW, places: 1}
      at_midnight: {type: number, unit: MW, places: 1}
  schedules:
    key: [unit, flow_day, hour]
    columns:
      unit: text
      flow_day: date
      hour: integer
      wanted: {type: number, unit: MW, places: 1}
    links:
      plant: {one: units, required: yes}

rules:
  schedules:
    output:
      cites: ramp/1
      says: A unit gets as near to what is wanted as its ramp allows from the hour before.
      carry: clamp(wanted, previous - plant.ramp, previous + plant.ramp)
      start: plant.at_midnight
      within: [unit, flow_day]
      order: hour
    missed_so_far:
      cites: ramp/2
      running_total: abs(wanted - output)
      within: [unit, flow_day]
      order: hour

outputs:
  schedules: {columns: [unit, flow_day, hour, output, missed_so_far]}
