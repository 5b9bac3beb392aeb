# yaml-language-server: $schema=../../../schemas/provisions.schema.json
format: 1

provisions:
  in_service_at_outset:
    title: In service before the first event
    type: boolean
    source: guidance, paragraph 2.15
    formula: first(event == "leave" where event in ["join", "leave"], true)

  in_service_after:
    title: In service after the event
    type: boolean
    source: guidance, paragraph 2.15
    per: events
    formula: event == "join" or (event != "leave" and previous(in_service_after, in_service_at_outset))

  days_from:
    title: Days from one date to another, counting both
    type: integer
    source: guidance, paragraph 1.13
    parameters:
      first_day: {type: date}
      last_day: {type: date}
    formula: max(days_between(first_day, last_day) + 1, 0)

  service_days:
    title: Days of pensionable service
    description: Each joining adds the days from then on, and each leaving takes them away.
    type: integer
    source: guidance, paragraphs 1.13 and 2.15
    parameters:
      first_day: {type: date}
      last_day: {type: date}
    formula: >-
      (days_from(first_day, last_day) if in_service_at_outset else 0)
      + sum(days_from(max(first_day, event_date), last_day) where event == "join")
      - sum(days_from(max(first_day, event_date + 1d), last_day) where event == "leave")

  first_scheme_year:
    title: First scheme year of the member's history
    type: date
    source: guidance, paragraph 1.11
    formula: >-
      max(earliest_start,
          year_start(min(first(year_ending, calculation_date - 1d), first(event_date, calculation_date))))

  year_end:
    title: Last day of the scheme year
    type: date
    source: guidance, paragraph 1.13
    per: scheme_years
    formula: scheme_year + 1y - 1d

  last_day_counted:
    title: Last day counted in the scheme year
    type: date
    source: guidance, paragraph 1.13
    per: scheme_years
    formula: min(year_end, calculation_date - 1d)

  days_served:
    title: Days of service in the scheme year
    type: integer
    source: guidance, paragraph 2.15
    per: scheme_years
    formula: service_days(scheme_year, last_day_counted)

  year_pay:
    title: Pensionable pay in the scheme year
    type: money
    source: guidance, paragraph 2.9
    per: scheme_years
    formula: sum(pensionable_pay where year_ending == year_end)
