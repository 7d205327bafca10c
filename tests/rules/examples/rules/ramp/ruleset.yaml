format: 1
ruleset: ramp
title: A ramp limit (made up)
time_zone: Europe/Rome
judged_by: flow_day
