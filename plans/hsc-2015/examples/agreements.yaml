# yaml-language-server: $schema=../../../schemas/examples.schema.json
format: 1

# A synthetic member aged 40 in 2015, with an NPA of 67, who earns 100 a day. A year bought out costs 1.24%.
defaults:
  calculation: errbo-agreement
  given:
    date_of_birth: 1975-01-15
    calculation_date: 2018-04-01
    earnings:
      - {year_ending: 2016-03-31, pensionable_pay: 36600}
      - {year_ending: 2017-03-31, pensionable_pay: 36500}
      - {year_ending: 2018-03-31, pensionable_pay: 36500}

examples:
  - name: No agreement
    expect: {agreement_status: [none, none, none], rra_in_force: [67y, 67y, 67y], total_due: 0}

  - name: Paragraph 1.11, a request in time is backdated, with arrears
    source: guidance, paragraph 1.11; 90 days at 2.48%
    given:
      events:
        - {event_date: 2015-06-30, event: apply, event_rra: 65y}
    expect:
      scheme_year: [2015-04-01, 2016-04-01, 2017-04-01]
      rra_in_force: [65y, 65y, 65y]
      agreement_rate: [2.48%, 2.48%, 2.48%]
      contributions_due: [907.68, 905.20, 905.20]
      arrears: [223.20, 0, 0]

  - name: Paragraph 1.11, a late request starts the next year
    source: guidance, paragraph 1.11; 2.50% at age 41
    given:
      events:
        - {event_date: 2015-07-01, event: apply, event_rra: 65y}
    expect: {agreement_status: [none, in_force, in_force], contributions_due: [0, 912.50, 912.50], total_arrears: 0}

  - name: Paragraph 1.11, from the first day of service
    source: guidance, paragraph 1.11; 213 days, of which 90 are in arrears
    given:
      calculation_date: 2016-04-01
      events:
        - {event_date: 2015-09-01, event: join}
        - {event_date: 2015-11-30, event: apply, event_rra: 65y}
      earnings:
        - {year_ending: 2016-03-31, pensionable_pay: 21300}
    expect: {contributions_due: [528.24], arrears: [223.20]}

  - name: Paragraph 1.11, a return within a year is not its first day of service
    source: guidance, paragraph 1.11
    given:
      calculation_date: 2016-04-01
      events:
        - {event_date: 2015-05-31, event: leave}
        - {event_date: 2015-09-01, event: join}
        - {event_date: 2015-09-01, event: apply, event_rra: 65y}
      earnings:
        - {year_ending: 2016-03-31, pensionable_pay: 27400}
    expect: {agreement_status: [none]}

  - name: Paragraphs 1.12, 1.14 and 1.15, an increase waits for 1 April and is priced at its own age
    source: guidance, paragraph 1.15; 1.24% at 40 and 1.26% at 42
    given:
      events:
        - {event_date: 2015-04-01, event: apply, event_rra: 66y}
        - {event_date: 2016-09-15, event: increase, event_rra: 65y}
    expect: {rra_in_force: [66y, 66y, 65y], agreement_rate: [1.24%, 1.24%, 2.50%]}

  - name: Paragraph 1.12, a backdated increase has arrears on the increase alone
    source: 90 days at 1.25%
    given:
      events:
        - {event_date: 2015-04-01, event: apply, event_rra: 66y}
        - {event_date: 2016-06-30, event: increase, event_rra: 65y}
    expect: {agreement_rate: [1.24%, 2.49%, 2.49%], arrears: [0, 112.50, 0]}

  - name: Paragraphs 1.12 and 2.15, the agreement restarts after a break, and may be increased that day
    source: guidance, paragraphs 1.12 and 2.15; 18,200 x 2.50%
    given:
      events:
        - {event_date: 2015-04-01, event: apply, event_rra: 66y}
        - {event_date: 2016-03-31, event: leave}
        - {event_date: 2017-10-01, event: join}
        - {event_date: 2017-10-01, event: increase, event_rra: 65y}
      earnings:
        - {year_ending: 2016-03-31, pensionable_pay: 36600}
        - {year_ending: 2018-03-31, pensionable_pay: 18200}
    expect: {agreement_status: [in_force, break, in_force], contributions_due: [453.84, 0, 455.00]}

  - name: Paragraph 2.15, it restarts on the same basis
    source: guidance, paragraph 2.15
    given:
      events:
        - {event_date: 2015-04-01, event: apply, event_rra: 65y}
        - {event_date: 2016-03-31, event: leave}
        - {event_date: 2017-10-01, event: join}
      earnings:
        - {year_ending: 2016-03-31, pensionable_pay: 36600}
        - {year_ending: 2018-03-31, pensionable_pay: 18200}
    expect: {agreement_rate: [2.48%, 0%, 2.48%], rra_in_force: [65y, 67y, 65y]}

  - name: Paragraphs 1.15 and 2.11, revised factors reprice each part at its original age
    source: guidance, paragraph 2.11; 1.34% at 40 and 1.36% at 42
    with: [illustrative-revision]
    given:
      events:
        - {event_date: 2015-04-01, event: apply, event_rra: 66y}
        - {event_date: 2017-04-01, event: increase, event_rra: 65y}
      calculation_date: 2019-04-01
      earnings:
        - {year_ending: 2016-03-31, pensionable_pay: 36600}
        - {year_ending: 2017-03-31, pensionable_pay: 36500}
        - {year_ending: 2018-03-31, pensionable_pay: 36500}
        - {year_ending: 2019-03-31, pensionable_pay: 36500}
    expect: {agreement_rate: [1.24%, 1.24%, 2.50%, 2.70%]}

  - name: Paragraph 2.2, the RRA moves with NPA
    source: guidance, paragraph 2.2
    with: [illustrative-age-rise]
    given:
      events:
        - {event_date: 2015-04-01, event: apply, event_rra: 65y}
      calculation_date: 2019-04-01
      earnings:
        - {year_ending: 2016-03-31, pensionable_pay: 36600}
        - {year_ending: 2017-03-31, pensionable_pay: 36500}
        - {year_ending: 2018-03-31, pensionable_pay: 36500}
        - {year_ending: 2019-03-31, pensionable_pay: 36500}
    expect: {rra_in_force: [65y, 65y, 65y, 66y], agreement_rate: [2.48%, 2.48%, 2.48%, 2.48%]}

  - name: Example D, an increase ten years on is not tested against the limit again
    source: guidance, Example D; 1.20% at 35, and two more years at 1.29% at 45
    given:
      date_of_birth: 1980-03-01
      calculation_date: 2026-04-01
      events:
        - {event_date: 2015-04-01, event: apply, event_rra: 67y, event_pay: 70000}
        - {event_date: 2025-04-01, event: increase, event_rra: 65y, event_pay: 70000, event_additional_pension: 250}
      earnings:
        - {year_ending: 2016-03-31, pensionable_pay: 70000}
        - {year_ending: 2017-03-31, pensionable_pay: 70000}
        - {year_ending: 2018-03-31, pensionable_pay: 70000}
        - {year_ending: 2019-03-31, pensionable_pay: 70000}
        - {year_ending: 2020-03-31, pensionable_pay: 70000}
        - {year_ending: 2021-03-31, pensionable_pay: 70000}
        - {year_ending: 2022-03-31, pensionable_pay: 70000}
        - {year_ending: 2023-03-31, pensionable_pay: 70000}
        - {year_ending: 2024-03-31, pensionable_pay: 70000}
        - {year_ending: 2025-03-31, pensionable_pay: 70000}
        - {year_ending: 2026-03-31, pensionable_pay: 70000}
    expect:
      earliest_allowed: [65, 65]
      first(agreement_rate): 1.20%
      last(agreement_rate): 3.78%
      last(rra_in_force): 65y

  - name: Paragraphs 1.13 and 2.14, revoked on 31 March
    source: guidance, paragraph 2.14
    given:
      events:
        - {event_date: 2015-04-01, event: apply, event_rra: 65y}
        - {event_date: 2016-03-31, event: revoke}
    expect: {agreement_status: [in_force, revoked, revoked], rra_in_force: [65y, 67y, 67y], total_refund: 0}

  - name: Paragraphs 1.13 and 2.14, revoked within a year, which is refunded and has no buy-out
    source: guidance, paragraph 1.13; 100 days at 2.48%
    given:
      events:
        - {event_date: 2015-04-01, event: apply, event_rra: 65y}
        - {event_date: 2016-07-09, event: revoke}
    expect: {rra_in_force: [65y, 67y, 67y], contributions_due: [907.68, 0, 0], refund: [0, 248, 0]}

  - name: Paragraph 1.13, revoked on the last day of service
    source: guidance, paragraph 1.13
    given:
      events:
        - {event_date: 2015-04-01, event: apply, event_rra: 65y}
        - {event_date: 2016-07-09, event: revoke}
        - {event_date: 2016-07-09, event: leave}
      earnings:
        - {year_ending: 2016-03-31, pensionable_pay: 36600}
        - {year_ending: 2017-03-31, pensionable_pay: 10000}
    expect: {agreement_status: [in_force, in_force, revoked], contributions_due: [907.68, 248, 0], total_refund: 0}

  - name: Paragraph 2.13, suspended for a scheme year
    source: guidance, paragraph 2.13
    given:
      events:
        - {event_date: 2015-04-01, event: apply, event_rra: 65y}
        - {event_date: 2016-03-31, event: suspend}
        - {event_date: 2017-04-01, event: resume}
    expect: {agreement_status: [in_force, suspended, in_force], agreement_rate: [2.48%, 0%, 2.48%], total_refund: 0}

  - name: Paragraphs 1.13 and 2.13, suspended within a year
    source: guidance, paragraphs 1.13 and 2.13
    given:
      events:
        - {event_date: 2015-04-01, event: apply, event_rra: 65y}
        - {event_date: 2016-07-09, event: suspend}
        - {event_date: 2017-04-01, event: resume}
    expect: {agreement_status: [in_force, suspended, in_force], refund: [0, 248, 0]}

  - name: Paragraph 2.13, deemed revoked
    source: guidance, paragraph 2.13
    given:
      events:
        - {event_date: 2015-04-01, event: apply, event_rra: 65y}
        - {event_date: 2016-07-09, event: suspend}
    expect: {agreement_status: [in_force, suspended, revoked]}

  - name: Paragraph 2.12, without an election it ceases on the 31 March after the RRA
    source: guidance, paragraph 2.12; 1.57% at 63
    given:
      events:
        - {event_date: 2019-04-01, event: apply, event_rra: 65y}
      date_of_birth: 1955-10-01
      calculation_date: 2023-04-01
      earnings:
        - {year_ending: 2020-03-31, pensionable_pay: 36600}
        - {year_ending: 2021-03-31, pensionable_pay: 36500}
        - {year_ending: 2022-03-31, pensionable_pay: 36500}
        - {year_ending: 2023-03-31, pensionable_pay: 36500}
    expect: {agreement_status: [in_force, in_force, ended, ended], contributions_due: [574.62, 573.05, 0, 0]}

  - name: Paragraphs 1.16 and 2.12, it continues past the RRA and stops at NPA
    source: guidance, paragraph 1.16; 183 days at 1.57%
    given:
      events:
        - {event_date: 2019-04-01, event: apply, event_rra: 65y}
        - {event_date: 2020-10-01, event: continue}
      date_of_birth: 1955-10-01
      calculation_date: 2023-04-01
      earnings:
        - {year_ending: 2020-03-31, pensionable_pay: 36600}
        - {year_ending: 2021-03-31, pensionable_pay: 36500}
        - {year_ending: 2022-03-31, pensionable_pay: 36500}
        - {year_ending: 2023-03-31, pensionable_pay: 36500}
    expect: {agreement_status: [in_force, in_force, in_force, ended], contributions_due: [574.62, 573.05, 287.31, 0]}

  - name: Paragraph 2.12, ceasing after the RRA on another day gives a refund
    source: guidance, paragraph 2.12; 100 days at 1.57%
    given:
      events:
        - {event_date: 2019-04-01, event: apply, event_rra: 65y}
        - {event_date: 2020-10-01, event: continue}
        - {event_date: 2021-07-09, event: revoke}
      date_of_birth: 1955-10-01
      calculation_date: 2023-04-01
      earnings:
        - {year_ending: 2020-03-31, pensionable_pay: 36600}
        - {year_ending: 2021-03-31, pensionable_pay: 36500}
        - {year_ending: 2022-03-31, pensionable_pay: 36500}
        - {year_ending: 2023-03-31, pensionable_pay: 36500}
    expect: {agreement_status: [in_force, in_force, revoked, revoked], refund: [0, 0, 157, 0]}
