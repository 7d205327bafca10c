format: 1
ruleset: tariff
title: Tariff
time_zone: UTC
judged_by: day
