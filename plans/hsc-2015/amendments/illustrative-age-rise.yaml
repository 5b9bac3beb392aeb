# yaml-language-server: $schema=../../../schemas/amendment.schema.json
format: 1
amendment: illustrative-age-rise
title: "Illustrative: pension age rises by a year, as policy in 2018 and law in 2020"
status: proposed
source: guidance, paragraphs 2.2 and 4.1
description: No such rise has been announced. This shows how an RRA moves with NPA.

provisions:
  normal_pension_age:
    versions:
      - from: 2018-04-01
        formula: npa if given(npa) else state_pension_age(date_of_birth) + 1y

  legislated_pension_age:
    versions:
      - from: 2020-04-01
        formula: npa if given(npa) else state_pension_age(date_of_birth) + 1y
