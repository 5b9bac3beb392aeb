# yaml-language-server: $schema=../../../schemas/amendment.schema.json
format: 1
amendment: contributions-6-4
title: Employer 6% and member 4%, from 2022
status: proposed
recorded: 2021-06-23
source: review, Table 6.2, row 1

provisions:
  employer_rate:
    versions:
      - {from: 2022-01-01, value: 6%}

  member_rate:
    versions:
      - {from: 2022-01-01, value: 4%}
