# yaml-language-server: $schema=../../../schemas/provisions.schema.json
format: 1

provisions:
  year_buy_out:
    title: Period bought out for the scheme year
    type: period
    source: guidance, paragraphs 1.12 and 1.14
    per: scheme_years
    formula: last(buy_out where is_request and effective_date <= year_end, 0y)

  agreement_status:
    title: State of the agreement in the scheme year
    type: choice
    choices: [none, in_force, break, suspended, revoked, ended]
    better: neither
    source: guidance, paragraphs 1.13, 1.16 and 2.12 to 2.15
    per: scheme_years
    cases:
      - when: year_buy_out == 0y
        then: none
      - when: any(event == "revoke" and stops_from <= scheme_year)
        then: revoked
      - when: is_stopped and scheme_year < resume_by
        then: suspended
      - when: is_stopped
        then: revoked
      - when: >-
          previous(agreement_status, "none") == "ended"
          or at(has_run_its_course(scheme_year, year_buy_out), scheme_year)
        then: ended
      - when: days_served == 0
        then: break
      - otherwise: in_force

  is_stopped:
    title: Payment is suspended and has not resumed
    type: boolean
    working: true
    source: guidance, paragraph 2.13
    per: scheme_years
    formula: >-
      any(event == "suspend" and stops_from <= scheme_year) and not any(event == "resume" and event_date <= year_end)

  rra_in_force:
    title: Age from which the year's pension is expected to be unreduced
    description: Normal pension age, in a year with no buy-out.
    type: period
    better: lower
    source: guidance, paragraphs 1.14, 2.2 and 2.14
    per: scheme_years
    formula: at(normal_pension_age, scheme_year) - (year_buy_out if agreement_status == "in_force" else 0y)

  priced_rate:
    title: Rate on this year's factors, at the original ages
    type: percent
    source: guidance, paragraphs 1.15 and 2.11
    per: scheme_years
    formula: sum(at(part_rate, scheme_year) where is_request and effective_date <= year_end)

  agreement_rate:
    title: Contribution rate for the scheme year
    type: percent
    better: lower
    source: guidance, paragraphs 1.15 and 2.11
    per: scheme_years
    formula: priced_rate if agreement_status == "in_force" else 0%

  pay_before:
    title: Pay in the scheme year before a day, and before normal pension age
    type: money
    source: guidance, paragraph 1.16
    interpretation: Pay is known only by the year, so it is spread evenly over the days of service.
    per: scheme_years
    parameters:
      stop: {type: date}
    cases:
      - when: days_served == 0
        then: 0
      - otherwise: >-
          year_pay
          * service_days(scheme_year, min(stop - 1d, at(normal_pension_date, scheme_year) - 1d, last_day_counted))
          / days_served

  covered_pay:
    title: Pay on which the buy-out applies
    type: money
    source: guidance, paragraphs 1.14 and 1.16
    per: scheme_years
    formula: pay_before(year_end + 1d) if agreement_status == "in_force" else 0

  contributions_due:
    title: Contributions due for the scheme year, including arrears
    type: money
    better: lower
    source: guidance, paragraph 2.9
    per: scheme_years
    formula: round(covered_pay * agreement_rate, 2)

  arrears:
    title: Contributions for the time before a backdated request
    type: money
    better: lower
    source: guidance, paragraph 1.11
    per: scheme_years
    cases:
      - when: agreement_status == "in_force"
        then: >-
          round(sum(at(part_rate, scheme_year) * pay_before(event_date)
                    where is_request and effective_date <= year_end and event_date > scheme_year), 2)
      - otherwise: 0

  refund:
    title: Refund for a year in which payment stopped early
    type: money
    better: higher
    source: guidance, paragraphs 1.13 and 2.14
    interpretation: Everything due up to the last day paid for, including any arrears, is taken to have been paid.
    per: scheme_years
    formula: >-
      round(sum(priced_rate * pay_before(event_date + 1d)
                where event in ["suspend", "revoke"] and standing_before == "paying"
                      and stops_from == scheme_year), 2)

  total_due:
    title: All contributions due
    type: money
    better: lower
    source: guidance, paragraph 2.9
    formula: sum(contributions_due)

  total_arrears:
    title: All arrears
    type: money
    better: lower
    source: guidance, paragraph 1.11
    formula: sum(arrears)

  total_refund:
    title: All refunds
    type: money
    better: higher
    source: guidance, paragraph 1.13
    formula: sum(refund)
