format: 1
ruleset: cuts
title: Pro rata cuts and a penalty (made up)
time_zone: Europe/Rome
judged_by: flow_day
