format: 1

# Edits that change no result, so that no scenario can notice them.
mutants:
  - entry: tables.unit_periods.links.nomination.order
    edit: 'without: nomination.row'
    why: Ties keep the table's order, which is that of the rows. The rule says so for its readers.
  - entry: tables.unit_periods.links.own_word.order
    edit: 'without: own_word.row'
    why: Ties keep the table's order, which is that of the rows. The rule says so for its readers.
  - entry: rules.registrations.reason.first
    edit: 'swapped: no_implicit and not_entitled'
    why: One applies only to implicit rows, and the other never does.
  - entry: rules.registrations.reason.first
    edit: 'swapped: consumption_unit and gate_not_open'
    why: Only the hourly revisions have both, and their gates have no known opening.
  - entry: rules.registrations.reason.first
    edit: 'swapped: gate_not_open and gate_closed'
    why: No request is both before a gate's opening and after its close.
  - entry: rules.registrations.reason.first
    edit: 'swapped: gate_not_open and gate_closed (2)'
    why: No request is both before a gate's opening and after its close.
  - entry: rules.registrations.reason.first
    edit: 'swapped: gate_not_open and gate_closed (3)'
    why: No request is both before a gate's opening and after its close.
  - entry: rules.schedules.corrected_by.every
    edit: 'swapped: sign and size'
    why: A cut for sign leaves a total of zero, or nothing more that may be cut, so no cut for size follows it.
  - entry: rules.schedules.corrected_by.every
    edit: 'swapped: sign and size (2)'
    why: A cut for sign leaves a total of zero, or nothing more that may be cut, so no cut for size follows it.
  - entry: rules.schedules.corrected_by.every
    edit: 'swapped: stretch and sign'
    why: The consultation stretches a unit exactly to its limit, and no cut may then take from it.
  - entry: warnings.margins_reversed.when
    edit: 'step_down < 0 -> step_down <= 0'
    why: Margins of zero are not among the rows that it looks at.
  - entry: rules.portfolio_days.last_due.value
    edit: 'highest(balances.period where balances.is_due) otherwise 0 -> highest(balances.period where balances.is_due) otherwise -1'
    why: Every use asks whether it is above a period or above 0, and neither 0 nor -1 is.
  - entry: rules.portfolio_days.first_request.value
    edit: 'lowest(requests.period) otherwise 0 -> lowest(requests.period) otherwise 1'
    why: On a day with no request, no period lies before -1, 0 or 1, and none lies before the last request, which is 0.
  - entry: rules.portfolio_days.first_request.value
    edit: 'lowest(requests.period) otherwise 0 -> lowest(requests.period) otherwise -1'
    why: On a day with no request, no period lies before -1, 0 or 1, and none lies before the last request, which is 0.
  - entry: rules.portfolio_days.skipped_periods.value
    edit: 'balances.period > first_request -> balances.period >= first_request'
    why: The period of the first request has a row of nominations, so it is never bare.
  - entry: rules.portfolio_days.skipped_periods.value
    edit: 'balances.period < last_request -> balances.period <= last_request'
    why: The period of the last request has a row of nominations, so it is never bare.
  - entry: findings.corrected.because.stretch.when
    edit: 'margin.step_down < 0 -> margin.step_down <= 0'
    why: Only a negative margin stretches a unit. The other margin is then above zero, since crossed margins are refused.
  - entry: findings.corrected.because.stretch_to_withdraw.when
    edit: 'margin.step_up < 0 -> margin.step_up <= 0'
    why: Only a negative margin stretches a unit. The other margin is then above zero, since crossed margins are refused.
