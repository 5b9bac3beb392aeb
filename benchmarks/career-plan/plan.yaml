format: 1
plan: career-plan
title: A fictional career-average plan
currency: GBP
sources: {rules: Plan Rules (fictional)}

records:
  earnings:
    order_by: year_ending
    fields:
      year_ending: {type: date}
      pay: {type: money}

calculations:
  statement: {title: Statement, outputs: [pension, contributions, highest_pay]}

provisions:
  revaluation:
    title: Revaluation
    type: percent
    source: rules, 1
    versions:
      - {until: 1989-12-31, value: 5%}
      - {from: 1990-01-01, until: 2009-12-31, value: 3%}
      - {from: 2010-01-01, value: 1.5%}
  earned:
    title: Pension earned so far
    type: money
    source: rules, 2
    per: earnings
    formula: round(previous(earned, 0) * (1 + at(revaluation, year_ending)) + pay / 54, 2)
  pension: {title: Pension, type: money, source: "rules, 2", formula: last(earned)}
  contributions: {title: Contributions, type: money, source: "rules, 3", formula: "sum(round(pay * 6.5%, 2))"}
  highest_pay: {title: Highest pay, type: money, source: "rules, 4", formula: highest(pay)}
