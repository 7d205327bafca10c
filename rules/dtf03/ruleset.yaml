format: 1
ruleset: dtf03
title: Timetable
says: When each gate opens and closes, when results are published, and when nominations are checked.
time_zone: Europe/Rome
judged_by: flow_day
