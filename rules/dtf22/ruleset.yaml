format: 1
ruleset: dtf22
title: Nominations
says: Which nominations GME accepts, how it corrects them, and the imbalance that is left.
time_zone: Europe/Rome
judged_by: flow_day
