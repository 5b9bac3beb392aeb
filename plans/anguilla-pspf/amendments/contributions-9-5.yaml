# yaml-language-server: $schema=../../../schemas/amendment.schema.json
format: 1
amendment: contributions-9-5
title: Employer 9% and member 5%, from 2022
status: proposed
recorded: 2021-06-23
source: review, Table 6.2, row 2

provisions:
  employer_rate:
    versions:
      - {from: 2022-01-01, value: 9%}

  member_rate:
    versions:
      - {from: 2022-01-01, value: 5%}
