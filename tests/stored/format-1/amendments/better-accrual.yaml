format: 1
amendment: better-accrual
title: Sixtieths from 2020
status: proposed
recorded: 2021-03-01
source: deed, first amendment
provisions:
  accrual:
    versions: [{from: 2020-01-01, value: 1/60}]
