# yaml-language-server: $schema=../../../schemas/amendment.schema.json
format: 1
amendment: contributions-two-step
title: Employer 6% and member 4% from 2022, then 9% and 5% from 2026
status: proposed
recorded: 2021-06-23
source: review, Table 6.2, row 3

provisions:
  employer_rate:
    versions:
      - {from: 2022-01-01, until: 2025-12-31, value: 6%}
      - {from: 2026-01-01, value: 9%}

  member_rate:
    versions:
      - {from: 2022-01-01, until: 2025-12-31, value: 4%}
      - {from: 2026-01-01, value: 5%}
