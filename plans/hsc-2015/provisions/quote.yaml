# yaml-language-server: $schema=../../../schemas/provisions.schema.json
format: 1

provisions:
  commencement_date:
    title: Day on which the agreement would start
    type: date
    better: neither
    source: guidance, paragraph 1.11
    cases:
      - when: given(service_start) and in_time(application_date, service_start)
        then: max(service_start, earliest_start)
      - otherwise: max(april_start(application_date), earliest_start)

  rral:
    title: Earliest RRA allowed (RRAL)
    type: integer
    better: lower
    source: guidance, paragraph 3.3
    formula: rram if additional_pension == 0 else limited_rra(commencement_date, pay, additional_pension)

  earliest_rra:
    title: Earliest RRA allowed that is still to come
    type: integer
    source: guidance, paragraphs 2.12 and 3.2
    formula: max(rral, complete_years(date_of_birth, commencement_date) + 1)

  rra_options:
    title: RRAs that the member may choose
    type: list
    of: integer
    better: neither
    source: guidance, paragraphs 2.4, 2.5 and 3.2
    formula: sequence(earliest_rra, latest_rra)

  chosen_rra:
    title: RRA quoted for
    type: integer
    source: guidance, paragraph 3.2
    formula: complete_years(rra) if given(rra) else earliest_rra

  quoted_buy_out:
    title: Period bought out
    type: period
    source: guidance, paragraph 2.8
    formula: normal_pension_age - years(chosen_rra)

  rating_age:
    title: Age at the 31 March before the start
    type: integer
    source: guidance, paragraph 2.9
    formula: age_for_rate(commencement_date)

  contribution_rate:
    title: Contribution rate
    type: percent
    better: lower
    source: guidance, paragraphs 2.9 and 2.11
    interpretation: Revised factors take effect only from a 1 April, so those of the start of the scheme year are used.
    formula: at(rate_for(rating_age, quoted_buy_out), year_start(commencement_date))

  annual_contribution:
    title: Contributions for a year at the present pay
    type: money
    better: lower
    source: guidance, Example E
    formula: round(pay * contribution_rate, 2)
