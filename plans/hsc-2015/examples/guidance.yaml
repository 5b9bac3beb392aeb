# yaml-language-server: $schema=../../../schemas/examples.schema.json
format: 1

# The worked examples of the guidance. Birth dates are chosen to give its ages.
defaults:
  calculation: errbo-quote
  given: {date_of_birth: 1975-01-15, application_date: 2015-04-01, pay: 30000}

examples:
  - name: Example A, no additional pension
    source: guidance, Example A
    expect: {normal_pension_age: 67y, rram: 65, rral: 65}

  - name: Example B, within the limit
    source: guidance, Example B
    given: {date_of_birth: 1965-04-01, additional_pension: 4000}
    expect:
      normal_pension_age: 67y
      future_service(65, commencement_date): 15
      round(potential_value(65, commencement_date, pay)): 1084
      rral: 65

  - name: Example C, limited to 67
    source: guidance, Example C
    description: L - A is 4,500 throughout. The 2,500 in the later steps of the example is a slip.
    given: {date_of_birth: 1980-04-01, pay: 70000, additional_pension: 2000}
    expect:
      normal_pension_age: 68y
      round(potential_value(65, commencement_date, pay)): 9179
      round(potential_value(66, commencement_date, pay)): 6631
      round(potential_value(67, commencement_date, pay)): 3607
      extra_pension_limit - additional_pension: 4500
      rram: 65
      rral: 67
      rra_options: [67]

  - name: Example C under the aggregate limit is the same
    source: guidance, paragraph 3.1; 2,000 + 3,607 is within 6,500
    with: [aggregate-limit]
    given: {date_of_birth: 1980-04-01, pay: 70000, additional_pension: 2000}
    expect: {rral: 67}

  - name: Example E, two years at age 40
    source: guidance, Example E
    given: {rra: 65y}
    expect: {rating_age: 40, contribution_rate: 2.48%, annual_contribution: 744}

  - name: Example F, five months at age 54
    source: guidance, Example F
    given: {date_of_birth: 1960-08-20, rra: 66y}
    expect: {normal_pension_age: 66y5m, rram: 65, rating_age: 54, contribution_rate: 0.585%}

  - name: Paragraph 2.5, NPA 65y3m
    source: guidance, paragraph 2.5
    given: {npa: 65y3m}
    expect: {rram: 65, rra_options: [65]}

  - name: Paragraph 2.5, NPA 65y11m
    source: guidance, paragraph 2.5
    given: {npa: 65y11m}
    expect: {rram: 65, rra_options: [65]}

  - name: Paragraph 2.5, NPA 66y
    source: guidance, paragraph 2.5
    given: {npa: 66y}
    expect: {rram: 65, rra_options: [65]}

  - name: Paragraph 2.5, NPA 66y5m
    source: guidance, paragraph 2.5
    given: {npa: 66y5m}
    expect: {rram: 65, rra_options: [65, 66]}

  - name: Paragraph 2.5, NPA 67y
    source: guidance, paragraph 2.5
    given: {npa: 67y}
    expect: {rram: 65, rra_options: [65, 66]}

  - name: Paragraph 2.5, NPA 67y7m
    source: guidance, paragraph 2.5
    given: {npa: 67y7m}
    expect: {rram: 65, rra_options: [65, 66, 67]}

  - name: Paragraph 2.5, NPA 68y
    source: guidance, paragraph 2.5
    given: {npa: 68y}
    expect: {rram: 65, rra_options: [65, 66, 67]}

  - name: Paragraph 2.5, NPA 69y
    source: guidance, paragraph 2.5
    given: {npa: 69y}
    expect: {rram: 66, rra_options: [66, 67, 68]}

  - name: Paragraph 2.5, NPA 70y
    source: guidance, paragraph 2.5
    given: {npa: 70y}
    expect: {rram: 67, rra_options: [67, 68, 69]}
