format: 1
ruleset: fines
title: Fines
time_zone: UTC
judged_by: day
