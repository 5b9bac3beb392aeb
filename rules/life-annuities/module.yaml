# yaml-language-server: $schema=../../schemas/module.schema.json
format: 1
module: life-annuities
title: Life annuities on any table and rate
description: >-
  Each is the present value of 1 a year, paid in advance in equal parts. A life is given as its death rates: the chance
  of dying in each year from now on, ending with 1. Deaths are spread evenly over each year, and lives are independent.

sources:
  definitions: Definitions in the manual of Provisions, under Life annuities

provisions:
  life_annuity:
    title: Annuity for life
    type: number
    source: definitions, single life
    parameters:
      death_rates: {type: list, of: number}
      interest: {type: percent}
      payments_a_year: {type: integer}
    formula: deferred_life_annuity(death_rates, interest, payments_a_year, 0)

  deferred_life_annuity:
    title: Annuity for life, starting after a term of years
    description: Nothing is paid for a life that ends within the term. Year k starts k - 1 years from now.
    type: number
    source: definitions, deferred
    parameters:
      death_rates: {type: list, of: number}
      interest: {type: percent}
      payments_a_year: {type: integer}
      term: {type: integer}
    cases:
      - when: term < 0
        then: error("the term of an annuity cannot be negative")
      - otherwise: >-
          sum((1 + interest) ^ (1 - k) * item(chances_of_survival(death_rates), k)
              * (annuity_year_weight(interest, payments_a_year, 0)
                 - annuity_year_weight(interest, payments_a_year, 1) * item(death_rates, k))
              for k in sequence(term + 1, years_of_life_table(death_rates)))

  temporary_life_annuity:
    title: Annuity for life, but for no more than a term of years
    type: number
    source: definitions, temporary
    parameters:
      death_rates: {type: list, of: number}
      interest: {type: percent}
      payments_a_year: {type: integer}
      term: {type: integer}
    formula: >-
      life_annuity(death_rates, interest, payments_a_year)
      - deferred_life_annuity(death_rates, interest, payments_a_year, term)

  annuity_certain:
    title: Annuity for a term of years, whoever lives or dies
    type: number
    source: definitions, certain
    parameters:
      interest: {type: percent}
      payments_a_year: {type: integer}
      term: {type: integer}
    cases:
      - when: term < 0
        then: error("the term of an annuity cannot be negative")
      - otherwise: >-
          annuity_year_weight(interest, payments_a_year, 0)
          * sum((1 + interest) ^ (1 - k) for k in sequence(1, term))

  certain_and_life_annuity:
    title: Annuity for a term of years, and for life after that
    type: number
    source: definitions, certain and life
    parameters:
      death_rates: {type: list, of: number}
      interest: {type: percent}
      payments_a_year: {type: integer}
      term: {type: integer}
    formula: >-
      annuity_certain(interest, payments_a_year, term)
      + deferred_life_annuity(death_rates, interest, payments_a_year, term)

  joint_life_annuity:
    title: Annuity while both of two lives last
    description: Two lives with death rates p and q both last a share t of the year with chance (1 - tp)(1 - tq).
    type: number
    source: definitions, joint life
    parameters:
      death_rates: {type: list, of: number}
      other_death_rates: {type: list, of: number}
      interest: {type: percent}
      payments_a_year: {type: integer}
    formula: >-
      sum((1 + interest) ^ (1 - k)
          * item(chances_of_survival(death_rates), k) * item(chances_of_survival(other_death_rates), k)
          * (annuity_year_weight(interest, payments_a_year, 0)
             - annuity_year_weight(interest, payments_a_year, 1) * (item(death_rates, k) + item(other_death_rates, k))
             + annuity_year_weight(interest, payments_a_year, 2) * item(death_rates, k) * item(other_death_rates, k))
          for k in sequence(1, min(years_of_life_table(death_rates), years_of_life_table(other_death_rates))))

  reversionary_annuity:
    title: Annuity to the other life, after the first has ended
    type: number
    source: definitions, reversionary
    parameters:
      death_rates: {type: list, of: number}
      other_death_rates: {type: list, of: number}
      interest: {type: percent}
      payments_a_year: {type: integer}
    formula: >-
      life_annuity(other_death_rates, interest, payments_a_year)
      - joint_life_annuity(death_rates, other_death_rates, interest, payments_a_year)

  joint_and_survivor_annuity:
    title: Annuity for life, of which a share goes on to the other life
    type: number
    source: definitions, joint and survivor
    parameters:
      death_rates: {type: list, of: number}
      other_death_rates: {type: list, of: number}
      interest: {type: percent}
      payments_a_year: {type: integer}
      share: {type: percent}
    formula: >-
      life_annuity(death_rates, interest, payments_a_year)
      + share * reversionary_annuity(death_rates, other_death_rates, interest, payments_a_year)

  years_of_life_table:
    title: Years for which there are death rates
    type: integer
    source: definitions, death rates
    parameters:
      death_rates: {type: list, of: number}
    cases:
      - when: lowest(death_rates, 0) < 0 or highest(death_rates, 0) > 1
        then: error("each death rate must be from 0 to 1")
      - when: highest(death_rates, 0) < 1
        then: error("the death rates stop while some still live, so end them with a rate of 1")
      - otherwise: count(death_rates)

  chances_of_survival:
    title: Chances of living to the start of each year
    type: list
    of: number
    source: definitions, death rates
    parameters:
      death_rates: {type: list, of: number}
    formula: >-
      running_product(each(1 if k == 1 else 1 - item(death_rates, k - 1)
                           for k in sequence(1, count(death_rates))))

  annuity_year_weight:
    title: Value of one year's payments at its start, weighted by their timing
    description: A payment made after a share t of the year is weighted by t to the power given.
    type: number
    source: definitions, payments within a year
    parameters:
      interest: {type: percent}
      payments_a_year: {type: integer}
      power: {type: integer}
    cases:
      - when: not 1 <= payments_a_year <= 365
        then: error("an annuity must have from 1 to 365 payments a year")
      - when: interest <= -100%
        then: error("the rate of interest must be more than -100%")
      - otherwise: >-
          sum((1 + interest) ^ (0 - j / payments_a_year) * (j / payments_a_year) ^ power
              for j in sequence(0, payments_a_year - 1))
          / payments_a_year
