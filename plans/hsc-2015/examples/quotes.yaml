# yaml-language-server: $schema=../../../schemas/examples.schema.json
format: 1

# Synthetic members. Rates are from Appendix B, and each source shows the arithmetic.
defaults:
  calculation: errbo-quote
  given: {date_of_birth: 1975-01-15, application_date: 2015-04-01, pay: 30000}

examples:
  - name: A request on 30 June is backdated
    source: guidance, paragraph 1.11
    given: {application_date: 2015-06-30}
    expect: {commencement_date: 2015-04-01, contribution_rate: 2.48%}

  - name: A request on 1 July waits for the next year, at the next age
    source: guidance, paragraph 1.11
    given: {application_date: 2015-07-01}
    expect: {commencement_date: 2016-04-01, contribution_rate: 2.50%, notice: confirmed only until 2016-03-31}

  - name: Nothing starts before April 2015
    source: guidance, paragraph 1.11
    given: {application_date: 2014-05-01}
    expect: {commencement_date: 2015-04-01}

  - name: A joiner in time starts on the first day of service, at the age on 31 March
    source: guidance, paragraphs 1.11 and 2.9
    given: {date_of_birth: 1974-06-01, service_start: 2015-09-14, application_date: 2015-12-13}
    expect: {commencement_date: 2015-09-14, rating_age: 40}

  - name: A joiner a day late waits
    source: guidance, paragraph 1.11
    given: {service_start: 2015-09-14, application_date: 2015-12-14}
    expect: {commencement_date: 2016-04-01}

  - name: A year and five months
    source: 1.40% + 5 x 0.117%
    given: {date_of_birth: 1960-08-20}
    expect: {contribution_rate: 1.985%, annual_contribution: 595.50}

  - name: An NPA with odd days is interpolated by days
    source: 30,000 x 1.22% x 16 / 365
    given: {date_of_birth: 1977-04-20, rra: 67y}
    expect: {normal_pension_age: 67y16d, normal_pension_date: 2044-05-06, annual_contribution: 16.04}

  - name: One year above the minimum is within the limit
    source: six sevenths of Example C's values are 7,868 and 5,684
    given: {date_of_birth: 1980-04-01, pay: 60000, additional_pension: 2000}
    expect: {rral: 66, rra_options: [66, 67]}

  - name: The aggregate limit is tighter for the same member
    source: 2,000 + 5,684 is over 6,500
    with: [aggregate-limit]
    given: {date_of_birth: 1980-04-01, pay: 60000, additional_pension: 2000}
    expect: {rral: 67}

  - name: With no additional pension there is no limit
    source: guidance, paragraph 3.1
    given: {date_of_birth: 1980-04-01, pay: 140000}
    expect: {rral: 65}

  - name: No scope
    source: twice Example C's 3,607 is over 6,500
    given: {date_of_birth: 1980-04-01, pay: 140000, additional_pension: 250}
    expect: {status: ineligible, message: no scope}

  - name: An NPA of 65
    given: {date_of_birth: 1953-12-05}
    expect: {status: ineligible, message: no reduction to buy out}

  - name: An RRA that is not a whole age
    given: {rra: 65y6m}
    expect: {status: ineligible, message: whole age}

  - name: An RRA below the minimum
    given: {rra: 64y}
    expect: {status: ineligible, message: below the earliest allowed}

  - name: An RRA at NPA
    given: {rra: 67y}
    expect: {status: ineligible, message: not below normal pension age}

  - name: An RRA already reached
    given: {date_of_birth: 1954-12-01, application_date: 2020-04-01, rra: 65y}
    expect: {status: ineligible, message: already reached}

  - name: A blank rate
    source: guidance, Appendix B, age 65 and three years
    given: {date_of_birth: 1950-01-15, npa: 69y}
    expect: {status: ineligible, message: No contribution rate}

  - name: The limit, year by year
    source: 6,500 compounded by Pensions Increase, then the published figures
    expect:
      at(extra_pension_limit, 2015-04-01): 6500
      at(extra_pension_limit, 2016-04-01): 6500
      at(extra_pension_limit, 2017-04-01): 6565
      at(extra_pension_limit, 2018-04-01): 6761.95
      at(extra_pension_limit, 2019-04-01): 6924.24
      at(extra_pension_limit, 2020-04-01): 7041.95
      at(extra_pension_limit, 2021-04-01): 7077.16
      at(extra_pension_limit, 2022-04-01): 7296.55
      at(extra_pension_limit, 2023-04-01): 8036
      at(extra_pension_limit, 2024-04-01): 8574
      at(extra_pension_limit, 2025-04-01): 8721
      notice: is an estimate

  - name: State Pension dates at the edges of the timetable
    source: pensions-acts, Schedule 4
    expect:
      date_at_age(1953-12-06, state_pension_age(1953-12-06)): 2019-03-06
      date_at_age(1953-12-31, state_pension_age(1953-12-31)): 2019-03-06
      date_at_age(1954-10-05, state_pension_age(1954-10-05)): 2020-09-06
      date_at_age(1954-10-06, state_pension_age(1954-10-06)): 2020-10-06
      date_at_age(1956-02-29, state_pension_age(1956-02-29)): 2022-03-01
      date_at_age(1960-04-05, state_pension_age(1960-04-05)): 2026-04-05
      date_at_age(1960-04-06, state_pension_age(1960-04-06)): 2026-05-06
      date_at_age(1960-07-31, state_pension_age(1960-07-31)): 2026-11-30
      date_at_age(1960-12-31, state_pension_age(1960-12-31)): 2027-09-30
      date_at_age(1961-01-31, state_pension_age(1961-01-31)): 2027-11-30
      date_at_age(1961-03-05, state_pension_age(1961-03-05)): 2028-02-05
      date_at_age(1961-03-06, state_pension_age(1961-03-06)): 2028-03-06
      date_at_age(1977-04-05, state_pension_age(1977-04-05)): 2044-04-05
      date_at_age(1978-04-05, state_pension_age(1978-04-05)): 2046-03-06
      date_at_age(1978-04-06, state_pension_age(1978-04-06)): 2046-04-06
