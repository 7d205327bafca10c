# Warnings of data that looks mistaken. No text asks for them, and they change no figure.

warnings:
  signs_reversed:
    cites: dtf22/assumption/doubtful-data
    each: balances
    throughout: position != 0 and first_total != 0
    when: sign(position) = sign(first_total)
    message: On {flow_day}, most positions have the same sign as their nominations, so the signs look reversed.
    hint: A sale is a negative position, and an injection is a positive quantity.
  margins_reversed:
    cites: dtf22/assumption/doubtful-data
    each: margins
    throughout: step_down != 0
    when: step_down < 0
    message: On {flow_day}, most step-down margins are negative, which obliges their units to inject.
    hint: Check their signs; room to move is positive in both directions.
