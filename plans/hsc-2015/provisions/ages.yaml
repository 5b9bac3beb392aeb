# yaml-language-server: $schema=../../../schemas/provisions.schema.json
format: 1

provisions:
  normal_pension_age:
    title: Normal pension age under stated government policy
    type: period
    better: lower
    source: guidance, paragraph 2.2
    interpretation: >-
      Costs follow stated policy and benefits follow legislation. The two agree until an amendment changes one.
    formula: npa if given(npa) else max(state_pension_age(date_of_birth), 65y)

  legislated_pension_age:
    title: Normal pension age as legislated
    type: period
    better: lower
    source: guidance, paragraph 4.1
    formula: npa if given(npa) else max(state_pension_age(date_of_birth), 65y)

  normal_pension_date:
    title: Day on which normal pension age is reached
    type: date
    better: lower
    source: guidance, paragraph 2.2
    formula: date_at_age(date_of_birth, normal_pension_age)

  latest_rra:
    title: Last whole age below normal pension age
    type: integer
    source: guidance, paragraph 2.4
    formula: complete_years(normal_pension_age - 1m if odd_days(normal_pension_age) == 0 else normal_pension_age)

  rram:
    title: Minimum RRA (RRAM)
    type: integer
    better: lower
    source: guidance, paragraphs 2.1 and 3.3(a)
    interpretation: It is the first whole age at or above both 65 and NPA less three years, as in paragraph 2.5.
    formula: max(65, latest_rra - 2)

  year_start:
    title: The 1 April that starts the scheme year
    type: date
    working: true
    source: guidance, paragraph 1.11
    parameters:
      any_day: {type: date}
    formula: start_of_year(any_day, 2015-04-01)

  in_time:
    title: The request is in time
    type: boolean
    source: guidance, paragraph 1.11
    interpretation: Within three months means before the same day three months on, so 30 June is and 1 July is not.
    parameters:
      received: {type: date}
      start: {type: date}
    formula: received < start + 3m

  april_start:
    title: The 1 April from which a request applies
    type: date
    source: guidance, paragraph 1.11
    parameters:
      received: {type: date}
    formula: year_start(received) if in_time(received, year_start(received)) else year_start(received) + 1y

  earliest_start:
    title: Earliest start of any agreement
    type: date
    source: guidance, paragraph 1.11
    value: 2015-04-01

  earliest_request:
    title: Earliest day on which a request is believed
    type: date
    working: true
    source: guidance, paragraph 1.11
    interpretation: >-
      The guidance sets no earliest day for a request. One made in the year before the scheme began waits for its first
      day. An earlier one is taken to be wrongly dated, since it would be charged from 2015.
    value: 2014-04-01
