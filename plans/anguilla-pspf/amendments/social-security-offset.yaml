# yaml-language-server: $schema=../../../schemas/amendment.schema.json
format: 1
amendment: social-security-offset
title: Limit this pension and Social Security to 80% of salary, from 2022
status: proposed
recorded: 2021-06-23
source: review, section 5.1

provisions:
  offset_applies:
    versions:
      - {from: 2022-01-01, value: true}
