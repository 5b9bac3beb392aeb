# yaml-language-server: $schema=../../../schemas/amendment.schema.json
format: 1
amendment: illustrative-increases
title: "Illustrative: pensions rise by 1% a year from 2022, as the review assumes"
status: proposed
recorded: 2021-06-23
source: review, chapter 4

provisions:
  pension_increase:
    versions:
      - {from: 2022-01-01, value: 1%}
