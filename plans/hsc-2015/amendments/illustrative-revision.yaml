# yaml-language-server: $schema=../../../schemas/amendment.schema.json
format: 1
amendment: illustrative-revision
title: "Illustrative: made-up contribution rates from April 2018"
status: proposed
source: guidance, paragraph 2.11
description: Each year bought out costs 0.10% more. This shows how a revision is made. Never charge from it.

tables:
  buy_out_rates:
    layout: grid
    versions:
      - {from: 2018-04-01, estimate: true, file: tables/illustrative-buy-out-rates.csv}
