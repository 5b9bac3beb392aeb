# yaml-language-server: $schema=../../../schemas/examples.schema.json
format: 1

# A synthetic member with an NPA of 66, who earned 1,000 of pension with no buy-out, and then 1,000 with an RRA of 65.
# By April 2019 they are 1,000 x 1.045 x 1.024 = 1,070.08 and 1,000 x 1.024.
defaults:
  calculation: deferred-statement
  given:
    date_of_birth: 1957-04-01
    calculation_date: 2019-04-01
    events:
      - {event_date: 2017-04-01, event: join}
      - {event_date: 2018-04-01, event: apply, event_rra: 65y}
      - {event_date: 2018-12-31, event: leave}
    earnings:
      - {year_ending: 2018-03-31, pensionable_pay: 54000}
      - {year_ending: 2019-03-31, pensionable_pay: 54000}

examples:
  - name: Paragraph 4.5, a statement of slices
    source: 1,070.08 + 1,024
    expect:
      slice_buy_out: [0y, 1y]
      expected_rra: [66y, 65y]
      expected_due: [2023-04-01, 2022-04-01]
      slice_pension: [1070.08, 1024]
      deferred_pension: 2094.08

  - name: Paragraph 4.5, before retirement the RRA follows stated policy
    source: guidance, paragraph 4.5; policy has risen to 67, and the law not yet
    with: [illustrative-age-rise]
    given: &bought_before_the_rise
      events:
        - {event_date: 2017-04-01, event: join}
        - {event_date: 2017-04-01, event: apply, event_rra: 65y}
        - {event_date: 2018-12-31, event: leave}
    expect: {legislated_pension_age: 66y, expected_rra: [66y], expected_due: [2023-04-01]}

  - name: A statement can be had from the day after leaving
    source: 1,045 + 1,000
    given: {calculation_date: 2019-01-01}
    expect: {deferred_pension: 2045}

  - name: But not while the member is in service
    given: {calculation_date: 2018-12-31}
    expect: {status: ineligible, message: still in service}

  - name: The pension at each age for which the guidance has factors
    calculation: pension-at-each-age
    source: 1,070.08 x 0.849 + 1,024 x 0.896; 1,070.08 x 0.896 + 1,024 x 0.946; 1,070.08 x 0.946 + 1,024
    expect:
      retirement_age: [63, 64, 65]
      birthday: [2020-04-01, 2021-04-01, 2022-04-01]
      pension_at_age: [1826.00, 1927.49, 2036.30]
      ages_without_factors: [62, 66, 67, 68, 69, 70, 71, 72, 73, 74, 75]

  - name: With fuller tables, every age from the calculation date to 75
    calculation: pension-at-each-age
    with: [illustrative-factors]
    source: at 62, 1,070.08 x 0.809 + 1,024 x 0.849; at 75, 1,070.08 x 1.54 + 1,024 x 1.6
    expect:
      first(retirement_age): 62
      last(retirement_age): 75
      first(pension_at_age): 1735.07
      last(pension_at_age): 3286.32
      ages_without_factors: []

  - name: Each age follows stated policy too
    calculation: pension-at-each-age
    with: [illustrative-age-rise]
    source: 2,094.08 x 0.849, x 0.896 and x 0.946, and unadjusted at 66
    given: *bought_before_the_rise
    expect: {retirement_age: [63, 64, 65, 66], pension_at_age: [1777.87, 1876.30, 1981.00, 2094.08]}

  - name: A member past the RRA needs late factors at every age
    calculation: pension-at-each-age
    given: {calculation_date: 2022-04-02}
    expect: {status: error, message: add the scheme's tables}

  - name: On the RRA, only that age is left
    calculation: pension-at-each-age
    given: {calculation_date: 2022-04-01}
    expect: {retirement_age: [65]}

  - name: An age that is one month late has no factor
    calculation: pension-at-each-age
    given:
      npa: 65y11m
      events:
        - {event_date: 2018-12-31, event: leave}
    expect: {retirement_age: [63, 64, 65]}

  - name: No age below 55 or above 75 is shown
    calculation: pension-at-each-age
    with: [illustrative-factors]
    given:
      date_of_birth: 1970-04-01
      events:
        - {event_date: 2018-12-31, event: leave}
    expect: {first(retirement_age): 55, last(retirement_age): 75}
