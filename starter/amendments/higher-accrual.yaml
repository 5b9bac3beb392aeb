# yaml-language-server: $schema=../schemas/amendment.schema.json
format: 1
amendment: higher-accrual
title: Accrual of 1.75% from 2025
status: proposed       # applies only when asked for; 'adopted' always applies
recorded: 2024-11-01   # the day from which it was known
source: rules, first amendment

provisions:
  accrual_rate:
    versions:
      - {from: 2025-01-01, value: 1.75%}
