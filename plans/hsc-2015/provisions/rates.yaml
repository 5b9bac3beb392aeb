# yaml-language-server: $schema=../../../schemas/provisions.schema.json
format: 1

tables:
  buy_out_rates:
    title: Contribution rate for whole years bought out
    type: percent
    source: guidance, Appendix B
    interpretation: >-
      The columns are one, two and three times the first, which settles ages 28 to 33, where the copy that was
      encoded is garbled.
    keys:
      age: {type: integer}
      years_bought: {type: integer}
    layout: grid
    versions:
      - {from: 2015-04-01, confirmed_until: 2016-03-31, file: tables/buy-out-rates-2015.csv}

provisions:
  age_for_rate:
    title: Age that sets the rate
    type: integer
    source: guidance, paragraphs 2.9 and 2.10
    interpretation: >-
      Paragraph 1.15 takes the age at the start. Paragraph 2.9 and the heading of Appendix B take it at the 31 March
      before, and are followed.
    parameters:
      start: {type: date}
    formula: complete_years(date_of_birth, year_start(start) - 1d)

  has_rate:
    title: A rate is published
    type: boolean
    source: guidance, Appendix B
    parameters:
      age: {type: integer}
      bought_out: {type: period}
      start: {type: date}
    formula: at(given(buy_out_rates(age, ceiling(months_before(bought_out) / 12))), year_start(start))

  whole_years_rate:
    title: Rate for whole years
    type: percent
    source: guidance, Example F
    parameters:
      age: {type: integer}
      years_bought: {type: integer}
    formula: 0% if years_bought == 0 else buy_out_rates(age, years_bought)

  next_year_rate:
    title: Further rate for one more year
    type: percent
    source: guidance, paragraph 2.8
    parameters:
      age: {type: integer}
      years_bought: {type: integer}
    formula: whole_years_rate(age, years_bought + 1) - whole_years_rate(age, years_bought)

  part_year_by_days:
    title: Part of a year bought out, by days
    type: number
    source: guidance, Example F
    interpretation: It is the days from the last birthday before NPA, over the days from that birthday to the next.
    parameters:
      part: {type: period}
    formula: >-
      days_between(date_of_birth + years(latest_rra), date_at_age(date_of_birth, years(latest_rra) + part))
      / days_between(date_of_birth + years(latest_rra), date_of_birth + years(latest_rra + 1))

  part_year_rate:
    title: Rate for the part of a year beyond whole years
    type: percent
    source: guidance, paragraph 2.8 and Example F
    interpretation: >-
      Example F rounds the monthly step to 0.001% before multiplying, giving 0.585% and not 0.583%. That is followed.
      A rate found by days is not rounded.
    parameters:
      age: {type: integer}
      years_bought: {type: integer}
      part: {type: period}
    cases:
      - when: part == 0y
        then: 0%
      - when: odd_days(part) == 0
        then: round(next_year_rate(age, years_bought) / 12, 5) * complete_months(part)
      - otherwise: next_year_rate(age, years_bought) * part_year_by_days(part)

  rate_for:
    title: Contribution rate
    type: percent
    source: guidance, paragraph 2.8
    parameters:
      age: {type: integer}
      bought_out: {type: period}
    formula: >-
      whole_years_rate(age, complete_years(bought_out))
      + part_year_rate(age, complete_years(bought_out), bought_out - years(complete_years(bought_out)))
