# yaml-language-server: $schema=../../../schemas/provisions.schema.json
format: 1

provisions:
  design:
    title: Design
    type: choice
    choices: [fixed, pure, collar, floor_only, cap_only]
    source: paper, Introduction and Table 2
    value: collar

  hurdle_rate:
    title: Return that leaves the benefit unchanged
    type: percent
    source: paper, section I
    value: 5%

  floor:
    title: Lowest return counted
    type: percent
    source: paper, section I
    value: 0%

  cap:
    title: Highest return counted
    type: percent
    source: paper, section I
    value: 10%

  cap_style:
    title: What the cap limits
    type: choice
    choices: [return, adjustment]
    source: paper, footnote 4
    value: return

  averaging_years:
    title: Years over which returns are averaged
    type: integer
    source: paper, section I
    interpretation: >-
      The paper's designs use one year. For more, the geometric mean is taken, and the floor and cap apply to that.
    value: 1

  minimum_share:
    title: Minimum benefit, as a share of the initial benefit
    type: percent
    source: paper, section II
    interpretation: >-
      The paper mentions a minimum without defining it. It tops up what is paid, while the benefit beneath goes on
      following returns.
    value: 0%

  largest_adjustment:
    title: Largest adjustment in a year
    type: number
    source: paper, footnote 4
    interpretation: Where the adjustment itself is capped, it is at the cap less the hurdle rate, so 5% and not 4.76%.
    formula: (1 + cap) / (1 + hurdle_rate) if cap_style == "return" else 1 + cap - hurdle_rate

  adjustment_for:
    title: Adjustment to the benefit
    type: number
    source: paper, Table 2
    parameters:
      earned: {type: percent}
    cases:
      - when: design == "fixed"
        then: 1
      - when: design == "pure"
        then: (1 + earned) / (1 + hurdle_rate)
      - when: design == "floor_only"
        then: (1 + max(earned, floor)) / (1 + hurdle_rate)
      - when: design == "cap_only"
        then: min((1 + earned) / (1 + hurdle_rate), largest_adjustment)
      - otherwise: min((1 + max(earned, floor)) / (1 + hurdle_rate), largest_adjustment)
