# yaml-language-server: $schema=../../../schemas/provisions.schema.json
format: 1

provisions:
  fund_start:
    title: Day on which the Fund began
    type: date
    source: review, Table 1.1 and chapter 6
    interpretation: Those whose last day of service was earlier are in the government's older scheme, and are not members.
    value: 2004-01-01

  service_years:
    title: Pensionable service, in years
    type: number
    better: neither
    source: review, Appendix A
    interpretation: The review does not say how service is counted. Complete months are used.
    formula: complete_months(date_joined, date_of_retirement) / 12

  is_vested:
    title: Has enough service for a pension
    type: boolean
    source: review, Appendix A
    interpretation: >-
      The termination benefit speaks only of less and more than 10 years. The minimum is given as 10 years, so
      exactly 10 qualifies.
    formula: service_years >= 10

  retirement_age_on_joining:
    title: Retirement age that goes with the date of joining
    type: integer
    source: review, Appendix A
    interpretation: Joining on 1 January 2004 is neither before nor after that day. It is taken as under the new terms.
    formula: 60 if date_joined < 2004-01-01 else 65

  normal_retirement_age:
    title: Normal retirement age
    type: integer
    better: lower
    source: review, Appendix A
    formula: retirement_age_on_joining

  is_old_enough_to_retire:
    title: Has reached early retirement age
    type: boolean
    source: review, Appendix A
    interpretation: No reduction for early payment is stated, so none applies.
    formula: complete_years(date_of_birth, date_of_retirement) >= normal_retirement_age - 5

  pension_start:
    title: Day on which the pension starts
    type: date
    source: review, Appendix A
    formula: date_of_retirement if is_old_enough_to_retire else date_of_birth + years(normal_retirement_age)
