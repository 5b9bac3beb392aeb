# yaml-language-server: $schema=../../../schemas/provisions.schema.json
format: 1

provisions:
  is_request:
    title: The event asks for a buy-out
    type: boolean
    working: true
    source: guidance, paragraphs 1.11 and 1.12
    per: events
    formula: event in ["apply", "increase"]

  concerns_agreement:
    title: The event concerns the agreement
    type: boolean
    working: true
    source: guidance, paragraph 1.4
    per: events
    formula: event not in ["join", "leave"]

  starts_a_year:
    title: The event is on 1 April, or on the first day of service in its scheme year
    type: boolean
    working: true
    source: guidance, paragraphs 1.11 and 1.12
    per: events
    formula: >-
      event_date == year_start(event_date)
      or (in_service_after and service_days(year_start(event_date), event_date - 1d) == 0)

  backdated_to:
    title: Day from which a request applies
    type: date
    source: guidance, paragraphs 1.11 and 1.12
    interpretation: >-
      Paragraph 2.10 treats an increase as a further agreement, so it has the same three months. A request that is
      too late is not refused; it waits for the next 1 April.
    parameters:
      received: {type: date}
    formula: >-
      last(event_date
           where event == "join" and starts_a_year and event_date <= received and in_time(received, event_date),
           april_start(received))

  effective_date:
    title: Day from which the request applies
    type: date
    source: guidance, paragraphs 1.11 and 1.12
    per: events
    formula: max(backdated_to(event_date), earliest_start)

  agreement_start:
    title: Day on which the agreement starts
    type: date
    source: guidance, paragraph 2.7
    formula: first(effective_date where event == "apply")

  buy_out:
    title: Period bought out after the event
    type: period
    source: guidance, paragraphs 1.7 and 2.2
    per: events
    formula: at(normal_pension_age, effective_date) - event_rra if is_request else previous(buy_out, 0y)

  earliest_allowed:
    title: Earliest RRA allowed for the request
    type: integer
    source: guidance, paragraphs 3.3 and 3.4, and Example D
    interpretation: >-
      Example D borrows the member of Example C but says that there is no additional pension, which is taken as
      given. RRAL stays as it was at the outset, unless a rise in NPA has since lifted RRAM above it.
    per: events
    cases:
      - when: event == "apply" and event_additional_pension == 0
        then: at(rram, effective_date)
      - when: event == "apply"
        then: at(limited_rra(effective_date, event_pay, event_additional_pension), effective_date)
      - when: event == "increase"
        then: max(previous(earliest_allowed, 65), at(rram, effective_date))
      - otherwise: previous(earliest_allowed, 65)

  part_age:
    title: Age that sets the rate for the request
    type: integer
    source: guidance, paragraphs 1.15, 2.9 and 2.10
    per: events
    formula: age_for_rate(effective_date)

  part_rate:
    title: Rate for the period that the request adds
    type: percent
    source: guidance, paragraphs 1.15, 2.10 and 2.11
    interpretation: An increase costs the rate for the whole new period less that for the old, both at the new age.
    per: events
    formula: rate_for(part_age, buy_out) - rate_for(part_age, previous(buy_out, 0y))

  last_day_that_could_be_served:
    title: Last day that could be served in the event's scheme year
    type: date
    working: true
    source: guidance, paragraph 1.13
    per: events
    cases:
      - when: service_ends
        then: min(end_of_year(event_date, 2015-04-01), calculation_date - 1d)
      - otherwise: end_of_year(event_date, 2015-04-01)

  stops_from:
    title: First scheme year without a buy-out, after payment stops
    type: date
    source: guidance, paragraphs 1.13 and 2.14
    interpretation: >-
      Paragraph 2.14 excepts a suspension for hardship from going back to 31 March, and paragraph 1.13 does not.
      Paragraph 1.13 is followed, because paragraph 1.14 gives all of a year's pension one RRA. So any stop before the
      year's last day of service is refunded, and the year has no buy-out.
    per: events
    cases:
      - when: service_days(event_date + 1d, last_day_that_could_be_served) == 0
        then: year_start(event_date) + 1y
      - otherwise: year_start(event_date)

  suspensions:
    title: Suspensions so far
    type: integer
    working: true
    source: guidance, paragraph 2.13
    per: events
    formula: count(e for e in events where e.event == "suspend" and e.event_date <= event_date)

  resume_by:
    title: Start of the scheme year in which payment must resume
    type: date
    source: guidance, paragraph 2.13
    formula: first(stops_from where event == "suspend") + 1y

  has_run_its_course:
    title: The agreement has run its course
    type: boolean
    source: guidance, paragraphs 1.16 and 2.12
    interpretation: >-
      An agreement is due to end at the RRA, but can cease only on a 31 March. Without an election to continue, it
      ceases on the first one that does not cut short the time to the RRA.
    parameters:
      on_day: {type: date}
      bought_out: {type: period}
    formula: >-
      on_day >= normal_pension_date
      or (year_start(on_day) >= date_at_age(date_of_birth, normal_pension_age - bought_out)
          and not any(event == "continue" and event_date <= year_start(on_day)))

  standing_before:
    title: Standing of the agreement before the event
    type: choice
    choices: &standings [none, paying, suspended, lapsed, revoked, ended]
    working: true
    source: guidance, paragraphs 2.12 to 2.14
    interpretation: >-
      A member who is out of service when payment is due to resume may resume on the first day of service in that
      scheme year. The bar on further agreements follows a deemed revocation, not a suspension that ends in time.
    per: events
    cases:
      - when: >-
          previous(standing_after, "none") == "suspended"
          and (service_days(resume_by, event_date - 1d) > 0 or event_date >= resume_by + 1y)
        then: lapsed
      - when: >-
          previous(standing_after, "none") == "paying"
          and at(has_run_its_course(event_date, previous(buy_out, 0y)), max(year_start(event_date), earliest_start))
        then: ended
      - otherwise: previous(standing_after, "none")

  standing_after:
    title: Standing of the agreement after the event
    type: choice
    choices: *standings
    working: true
    source: guidance, paragraphs 2.12 to 2.14
    per: events
    cases:
      - when: event in ["apply", "resume"]
        then: paying
      - when: event == "suspend"
        then: suspended
      - when: event == "revoke"
        then: revoked
      - otherwise: standing_before
