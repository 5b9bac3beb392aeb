# yaml-language-server: $schema=../../../schemas/examples.schema.json
format: 1

defaults:
  calculation: benefit
  given: {initial_benefit: 1000, first_year: 1, last_year: 5}

examples:
  - name: Table 2, fixed
    source: paper, Table 2
    set: {design: fixed}
    expect:
      benefit_by_year: [1000, 1000, 1000, 1000, 1000]
      value_at_fund_returns: 800.32
      value_at_hurdle_rate: 783.53

  - name: Table 2, pure
    source: paper, Table 2
    set: {design: pure}
    expect:
      benefit_by_year: [1129.14, 1252.60, 1141.65, 1032.92, 979.01]
      value_at_fund_returns: 783.53
      value_at_hurdle_rate: 767.08

  - name: Table 2, 0% to 10%
    source: paper, Table 2
    expect:
      benefit_by_year: [1047.62, 1097.51, 1045.24, 995.47, 948.07]
      value_at_fund_returns: 758.76
      value_at_hurdle_rate: 742.84

  - name: Table 2, -5% to 15%
    source: paper, Table 2
    description: The paper prints 734.59, from the rounded benefit. Unrounded, it is 734.60.
    with: [wide-collar]
    expect:
      benefit_by_year: [1095.24, 1199.55, 1093.30, 989.18, 937.55]
      value_at_fund_returns: 750.34
      value_at_hurdle_rate: 734.60
