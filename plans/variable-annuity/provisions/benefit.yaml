# yaml-language-server: $schema=../../../schemas/provisions.schema.json
format: 1

tables:
  fund_returns:
    title: Return on the fund
    type: percent
    source: paper, Table 2
    keys: {year: {type: integer}}
    file: tables/single-trial.csv
    if_missing: The bundled returns are the paper's years 1 to 5; add the fund's own by amendment

provisions:
  fund_return:
    title: Return in the year
    type: percent
    source: paper, Table 2
    per: plan_years
    formula: fund_returns(plan_year)

  averaged_return:
    title: Return on which the year's adjustment is based
    type: percent
    source: paper, Table 2
    per: plan_years
    cases:
      - when: averaging_years == 1
        then: fund_return
      - otherwise: product(1 + fund_returns(plan_year - years_back)) ^ (1 / averaging_years) - 1

  adjustment:
    title: Adjustment for the year
    type: number
    source: paper, Table 2
    interpretation: Each year follows the design in force on its 1 January.
    per: plan_years
    formula: at(adjustment_for(averaged_return), date(plan_year, 1, 1))

  adjusted_benefit:
    title: Benefit after the year's adjustment
    type: money
    source: paper, Table 2
    interpretation: Nothing is rounded between years.
    per: plan_years
    formula: previous(adjusted_benefit, initial_benefit) * adjustment

  benefit_by_year:
    title: Benefit payable at the end of the year
    type: money
    better: higher
    source: paper, Table 2
    per: plan_years
    formula: max(adjusted_benefit, at(minimum_share, date(plan_year, 1, 1)) * initial_benefit)

  benefit:
    title: Benefit at the end of the last year
    type: money
    better: higher
    source: paper, Table 2
    formula: last(benefit_by_year)

  value_at_fund_returns:
    title: Its present value at the start, at the fund's returns
    type: money
    better: higher
    source: paper, Table 2
    formula: benefit / product(1 + fund_return)

  value_at_hurdle_rate:
    title: Its present value at the start, at the hurdle rate
    type: money
    better: higher
    source: paper, Table 2
    formula: benefit / product(1 + at(hurdle_rate, date(plan_year, 1, 1)))
