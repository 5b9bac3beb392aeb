# yaml-language-server: $schema=../../../schemas/amendment.schema.json
format: 1
amendment: accrual-1-percent
title: Accrue 1% a year for service from 2022
status: proposed
recorded: 2021-06-23
source: review, Table 4.2

provisions:
  accrual_rate:
    versions:
      - {from: 2022-01-01, value: 1%}
