# yaml-language-server: $schema=../../schemas/module.schema.json
format: 1
module: uk-state-pension-age
title: State Pension age in Great Britain
description: >-
  Women born before 6 December 1953 reached it before 65. This module gives 65 for them, so it suits only a plan
  whose pension age is never below 65.

conventions:
  missing_day: last_of_month

sources:
  pensions-acts: Pensions Act 1995, as amended by the Pensions Acts 2007, 2011 and 2014

tables:
  timetable_age:
    title: State Pension age, where the timetable gives an age
    type: period
    source: pensions-acts, Schedule 4
    keys: {born_from: {type: date, match: band}}
    file: tables/timetable.csv
    column: age

  timetable_date:
    title: State Pension date, where the timetable gives a day
    type: date
    source: pensions-acts, Schedule 4
    keys: {born_from: {type: date, match: band}}
    file: tables/timetable.csv
    column: fixed_date

provisions:
  state_pension_age:
    title: State Pension age, as legislated
    type: period
    source: pensions-acts, Schedule 4
    parameters:
      born: {type: date}
    cases:
      - when: given(timetable_age(born))
        then: timetable_age(born)
      - otherwise: period_between(born, timetable_date(born))

  date_at_age:
    title: Day on which an age is reached
    type: date
    source: pensions-acts, Schedule 4
    interpretation: >-
      A birthday on 29 February falls on 1 March in a common year. An age in years and months that would fall on a
      31st which does not exist is reached on the 30th.
    parameters:
      born: {type: date}
      age: {type: period}
    cases:
      - when: age == years(complete_years(age))
        then: add_period(born, age, missing_day=first_of_next_month)
      - otherwise: born + age
