format: 1
defaults:
  calculation: leaving
  given:
    last_day: 2023-12-31
    posts:
      - {started: 2020-01-01, ended: 2020-12-31, pay: 30000, share: 100%}
      - {started: 2022-01-01, ended: 2023-12-31, pay: 43800, share: 60%}
      - {started: 2023-01-01, ended: 2023-12-31, pay: 14600, share: 60%}
examples:
  - name: The underpin is better
    source: 365 + 219 + 365 days; 21,900 + 14,600; 88,400 x 1.5%; 30,000 x 365 / 366 x 1.6 x 1%; 1,326 x (1 + 0.5 / 1.25)
    expect: {service: 2y219d, best_pay: 36500, pension: 1326, frozen_pension: 478.69, capital_value: 1856.40}
  - name: Fiftieths are better, and do not reach the frozen pension
    source: 36,500 x 2.6 x 2%
    with: [fiftieths]
    expect: {career.pension: 1326, pension: 1898, frozen_pension: 478.69}
  - name: Each age
    source: 1,326 x 92% and x 96%
    calculation: options
    expect: {pension_at_age: [1219.92, 1272.96, 1326]}
  - name: Each post
    source: running totals; 366 + 365 days
    calculation: statement
    expect: {pay_so_far: [30000, 73800, 88400], days_until_next: [731, 365, 365]}
