# yaml-language-server: $schema=../../../schemas/provisions.schema.json
format: 1

provisions:
  extra_pension_limit:
    title: Overall limit on extra pension (L)
    type: money
    source: guidance, paragraphs 3.1 and 3.3
    interpretation: >-
      The guidance gives only the first figure. Those from 2023/24 are Great Britain's. Between, 6,500 is indexed by
      Pensions Increase, as paragraph 3.1 expects, and is an estimate.
    versions:
      - {from: 2015-04-01, until: 2016-03-31, value: 6500}
      - {from: 2016-04-01, until: 2017-03-31, estimate: true, formula: 6500}
      - {from: 2017-04-01, until: 2018-03-31, estimate: true, formula: 6500 * 1.01}
      - {from: 2018-04-01, until: 2019-03-31, estimate: true, formula: 6500 * 1.01 * 1.03}
      - {from: 2019-04-01, until: 2020-03-31, estimate: true, formula: 6500 * 1.01 * 1.03 * 1.024}
      - {from: 2020-04-01, until: 2021-03-31, estimate: true, formula: 6500 * 1.01 * 1.03 * 1.024 * 1.017}
      - {from: 2021-04-01, until: 2022-03-31, estimate: true, formula: 6500 * 1.01 * 1.03 * 1.024 * 1.017 * 1.005}
      - {from: 2022-04-01, until: 2023-03-31, estimate: true, formula: 6500 * 1.01 * 1.03 * 1.024 * 1.017 * 1.005 * 1.031}
      - {from: 2023-04-01, until: 2024-03-31, value: 8036, source: "nhs-scheme, limit for 2023/24"}
      - {from: 2024-04-01, until: 2025-03-31, value: 8574, source: "nhs-scheme, limit for 2024/25"}
      - {from: 2025-04-01, confirmed_until: 2026-03-31, value: 8721, source: "nhs-scheme, limit for 2025/26"}

  years_between:
    title: Service in years and days
    type: number
    source: guidance, paragraph 3.3(b)
    interpretation: It is complete years, plus the remaining days over 365.25.
    parameters:
      start: {type: date}
      end: {type: date}
    formula: >-
      max(complete_years(start, end) + days_between(start + years(complete_years(start, end)), end) / 365.25, 0)

  future_service:
    title: Service from the start of the agreement to an RRA
    type: number
    source: guidance, paragraph 3.3(b)
    parameters:
      age: {type: integer}
      start: {type: date}
    formula: years_between(start, date_of_birth + years(age))

  months_before:
    title: Months by which a pension is early
    type: integer
    source: nhs-scheme, early retirement factors
    interpretation: The guidance is silent on part months. The NHS schemes round early payment up to whole months.
    parameters:
      gap: {type: period}
    formula: complete_months(gap) + (1 if odd_days(gap) > 0 else 0)

  potential_value:
    title: Most pension that a buy-out could provide (B)
    type: money
    source: guidance, paragraph 3.3(b)
    interpretation: The formula ends with a division by 54, as the examples show, and not with a power.
    parameters:
      age: {type: integer}
      start: {type: date}
      yearly_pay: {type: money}
    formula: >-
      future_service(age, start) * yearly_pay * 1.015 ^ future_service(age, start)
      * (1 - early_factors(months_before(normal_pension_age - years(age)))) / 54

  within_limit:
    title: The buy-out is within the limit
    type: boolean
    source: guidance, paragraph 3.3(b)
    interpretation: >-
      As printed, additional pension is taken from both sides and so cancels. Paragraph 3.1 limits the two together
      instead. Both fit the examples. This follows 3.3, and the amendment aggregate-limit follows 3.1.
    parameters:
      potential: {type: money}
      bought: {type: money}
    formula: potential - bought <= extra_pension_limit - bought

  limited_rra:
    title: Earliest RRA within the limit
    description: Where there is no scope, it is not below normal pension age.
    type: integer
    source: guidance, paragraph 3.3(b)
    parameters:
      start: {type: date}
      yearly_pay: {type: money}
      bought: {type: money}
    formula: >-
      first(age for age in sequence(rram, latest_rra) where within_limit(potential_value(age, start, yearly_pay), bought),
            latest_rra + 1)
