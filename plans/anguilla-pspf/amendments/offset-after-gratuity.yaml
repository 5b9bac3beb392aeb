# yaml-language-server: $schema=../../../schemas/amendment.schema.json
format: 1
amendment: offset-after-gratuity
title: Apply the offset to the pension left after the gratuity
status: proposed
recorded: 2021-06-23
source: review, Table 5.4, decision 2
builds_on: [social-security-offset]

provisions:
  net_pension:
    interpretation: Nothing is offset before the gratuity, so the gratuity comes from the full pension at any age.
    versions:
      - {from: 2022-01-01, formula: full_pension}

  pension_after_offset:
    versions:
      - from: 2022-01-01
        formula: round(min(pension * (1 - commuted_share), room), 2)
