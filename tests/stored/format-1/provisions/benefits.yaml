format: 1
provisions:
  service:
    title: Service
    type: number
    source: deed, rule 1
    formula: complete_months(date_joined, date_of_leaving) / 12
  pension_age:
    title: Pension age
    type: period
    source: deed, rule 2
    formula: protected_age if given(protected_age) else state_age
  accrual:
    title: Accrual rate
    type: percent
    source: deed, rule 3
    versions:
      - {until: 1999-12-31, value: 2%}
      - {from: 2000-01-01, value: 1/80}
  factor:
    title: Early factor
    type: number
    source: deed, rule 4
    interpretation: The deed is silent on part years, so complete years are used.
    cases:
      - when: offshore or date_of_leaving >= date_of_birth + pension_age
        then: 1
      - otherwise: early(complete_years(date_of_birth, date_of_leaving))
  whole_pension:
    title: Pension before cash
    type: money
    source: deed, rule 5
    formula: round(salary * accrue(accrual, date_joined, date_of_leaving) * factor, 2)
  pension: {title: Pension, type: money, source: "deed, rule 6", formula: whole_pension * (1 - cash_share)}
  cash: {title: Cash, type: money, source: "deed, rule 6", formula: whole_pension * cash_share * 12.5}
  interest: {title: Interest, type: percent, source: "deed, rule 7", value: 10%}
  balance:
    title: Balance
    type: money
    source: deed, rule 7
    per: deposits
    formula: round(previous(balance, 0) * (1 + at(interest, paid_on)) + amount, 2)
  pot: {title: Savings pot, type: money, source: "deed, rule 7", formula: "last(balance, 0)"}
  anniversary_count: {title: Anniversaries, type: integer, source: "deed, rule 8", formula: count(anniversaries) - 1}
tables:
  early:
    title: Early factors
    type: number
    source: deed, schedule
    keys: {age: {type: integer}}
    file: tables/early.csv
