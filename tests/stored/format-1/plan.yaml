format: 1
plan: lighthouse
title: Lighthouse Keepers' Scheme (fictional)
currency: GBP
conventions: {missing_day: last_of_month, rounding: half_up, date_order: dmy}
sources: {deed: Lighthouse Deed}
uses: [fictional-law]

inputs:
  member_id: {type: text, also: [Staff number]}
  date_of_birth: {type: date, also: [DOB], two_digit_years_from: 1920}
  date_joined: {type: date}
  date_of_leaving: {type: date}
  salary: {type: money, min: 0}
  cash_share: {type: percent, default: 0%, min: 0%, max: 25%}
  offshore: {type: boolean, default: no}
  protected_age: {type: period, optional: true}

records:
  deposits:
    order_by: paid_on
    fields:
      paid_on: {type: date}
      amount: {type: money, min: 0}

timelines:
  anniversaries: {step: anniversary, from: date_joined, until: date_of_leaving, every: 1y}

calculations:
  retirement:
    title: Retirement
    as_of: date_of_leaving
    requires:
      - {that: service >= 2, else: Under two years of service, source: "deed, rule 1"}
    outputs: [service, pension_age, pension, cash]
  savings:
    title: Savings
    as_of: date_of_leaving
    outputs: [balance, pot, anniversary_count]
