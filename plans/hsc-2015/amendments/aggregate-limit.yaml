# yaml-language-server: $schema=../../../schemas/amendment.schema.json
format: 1
amendment: aggregate-limit
title: Limit additional pension and the buy-out together
status: proposed
source: guidance, paragraph 3.1

provisions:
  within_limit:
    interpretation: This is the principle as paragraph 3.1 states it, in place of the test printed in paragraph 3.3.
    formula: bought + potential <= extra_pension_limit
