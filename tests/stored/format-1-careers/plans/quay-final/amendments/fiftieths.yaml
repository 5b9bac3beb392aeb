format: 1
amendment: fiftieths
title: Fiftieths for those who leave from 2023
status: proposed
recorded: 2022-11-01
drafted_by: The scheme secretary
approved_by: The trustees
source: rules, deed of amendment
provisions:
  accrual_rate:
    versions:
      - {from: 2023-01-01, value: 2%}
