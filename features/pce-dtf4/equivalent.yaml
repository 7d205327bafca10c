format: 1
mutants:
  - entry: tables.slices.count
    edit: 'round(own_minutes / day.minutes, 0, "exact") -> round(own_minutes / day.minutes, 0, "up")'
    why: Other lengths than 15, 30 and 60 minutes, and rows shorter than their day's periods, are refused, so this division is exact.
  - entry: tables.deliveries.count
    edit: 'round(own_minutes / day.minutes, 0, "exact") -> round(own_minutes / day.minutes, 0, "up")'
    why: Other lengths than 15, 30 and 60 minutes, and rows shorter than their day's periods, are refused, so this division is exact.
  - entry: rules.participants.exposure.value
    edit: 'settlements.exposure < 0 -> settlements.exposure <= 0'
    why: A date at zero adds nothing, whether it counts or not.
  - entry: rules.queue.room_before.value
    edit: 'sender.available otherwise 0 -> sender.available otherwise 1'
    why: A request with no sender is rejected as unknown_account, and no output shows its room.
  - entry: rules.queue.room_before.value
    edit: 'sender.available otherwise 0 -> sender.available otherwise -1'
    why: A request with no sender is rejected as unknown_account, and no output shows its room.
  - entry: rules.queue.room_after.value
    edit: 'sender.available otherwise 0 -> sender.available otherwise 1'
    why: A request with no sender is rejected as unknown_account, and no output shows its room.
  - entry: rules.queue.room_after.value
    edit: 'sender.available otherwise 0 -> sender.available otherwise -1'
    why: A request with no sender is rejected as unknown_account, and no output shows its room.
  - entry: rules.queue.shortfall.value
    edit: 'max(needed - room_before, 0) -> needed - room_before'
    why: Outputs use the shortfall only where it is above zero. The floor keeps a trace from showing a negative one.
  - entry: rules.queue.shortfall.value
    edit: 'max(needed - room_before, 0) -> max(needed - room_before, -1)'
    why: Outputs use the shortfall only where it is above zero. The floor keeps a trace from showing a negative one.
  - entry: rules.queue.accepted.among
    edit: 'always: status = "submitted"'
    why: A registered request counts whatever the queue says of it, and gets no acknowledgement.
  - entry: rules.slices.day_period.value
    edit: 'round(starts_after / day.minutes, 0, "exact") -> round(starts_after / day.minutes, 1, "exact")'
    why: Other lengths than 15, 30 and 60 minutes, and rows shorter than their day's periods, are refused, so this division is exact.
  - entry: rules.slices.day_period.value
    edit: 'round(starts_after / day.minutes, 0, "exact") -> round(starts_after / day.minutes, 0, "up")'
    why: Other lengths than 15, 30 and 60 minutes, and rows shorter than their day's periods, are refused, so this division is exact.
  - entry: rules.slices.interval.value
    edit: '0 -> 1'
    why: Any one number can stand for the whole day.
  - entry: rules.slices.interval.value
    edit: '0 -> -1'
    why: Any one number can stand for the whole day.
  - entry: rules.deliveries.day_period.value
    edit: 'round((period - 1) * own_minutes / day.minutes, 0, "exact") -> round((period - 1) * own_minutes / day.minutes, 1, "exact")'
    why: Other lengths than 15, 30 and 60 minutes, and rows shorter than their day's periods, are refused, so this division is exact.
  - entry: rules.deliveries.day_period.value
    edit: 'round((period - 1) * own_minutes / day.minutes, 0, "exact") -> round((period - 1) * own_minutes / day.minutes, 0, "up")'
    why: Other lengths than 15, 30 and 60 minutes, and rows shorter than their day's periods, are refused, so this division is exact.
  - entry: rules.days.hours.unit
    edit: 'removed'
    why: Both rules that use it convert their energy to MWh, whether the length is in minutes or in hours.
  - entry: rules.participants.deadline.value
    edit: 'lowest(notices.due_at where notices.received_at = notified_at) -> highest(notices.due_at where notices.received_at = notified_at)'
    why: Notices that were received at one instant have one deadline.
  - entry: charts.cover.series.in use for this date and all earlier ones
    edit: 'holder.settlements.exposure < 0 -> holder.settlements.exposure <= 0'
    why: A date at zero adds nothing, whether it counts or not.
