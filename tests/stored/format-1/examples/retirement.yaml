format: 1
defaults:
  calculation: retirement
  given: {date_of_birth: 1961-01-01, date_joined: 1990-01-01, date_of_leaving: 2023-01-01, salary: 48000}
examples:
  - name: Three years early
    source: 48,000 x (10 x 2% + 23 / 80) x 0.85
    expect: {pension: 19890}
  - name: With sixtieths
    source: 48,000 x (10 x 2% + 20 / 80 + 3 / 60) x 0.85
    with: [better-accrual]
    expect: {pension: 20400}
  - name: Savings
    calculation: savings
    given:
      deposits: [{paid_on: 2021-01-01, amount: 100}, {paid_on: 2020-01-01, amount: 1000}]
    expect: {balance: [1000, 1200], anniversary_count: 33}
