# yaml-language-server: $schema=../schemas/provisions.schema.json
format: 1

provisions:
  age:
    title: Age at retirement
    type: integer
    better: neither
    source: rules, 1
    formula: complete_years(date_of_birth, date_of_retirement)

  accrual_rate:
    title: Share of final pay earned by a year of service
    type: percent
    source: rules, 2
    versions:
      - {until: 2014-12-31, value: 2%}
      - {from: 2015-01-01, value: 1.5%}

  share_payable:
    title: Share of the pension that is paid at this age
    type: number
    source: rules, 4
    cases:
      - when: age >= 65
        then: 1
      - otherwise: early_factors(age)

  pension:
    title: Yearly pension
    type: money
    better: higher
    source: rules, 3
    formula: round(final_pay * accrue(accrual_rate, date_joined, date_of_retirement) * share_payable, 2)

tables:
  early_factors:
    title: Early retirement factors
    type: number
    source: rules, schedule A
    keys:
      age: {type: integer, match: exact}   # or: band, interpolate
    file: tables/early-factors.csv
