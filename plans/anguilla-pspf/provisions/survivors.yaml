# yaml-language-server: $schema=../../../schemas/provisions.schema.json
format: 1

provisions:
  survivor_share:
    title: Survivor's share of the member's pension
    type: percent
    better: neither
    source: fund, survivors' benefits
    interpretation: The review gives no shares. These are from the Fund's website.
    formula: 50% if relationship == "spouse" else 25%

  survivor_pension:
    title: Survivor's pension
    type: money
    better: higher
    source: review, Appendix A
    formula: round(member_pension * survivor_share, 2)

  child_pension_stops:
    title: First day without a child's pension
    type: date
    source: review, Appendix A
    cases:
      - when: given(education_ends)
        then: min(max(education_ends + 1d, survivor_date_of_birth + 18y), survivor_date_of_birth + 21y)
      - otherwise: survivor_date_of_birth + 18y

  spouse_was_under_50:
    title: The spouse was under 50 at the death
    type: boolean
    source: review, Appendix A
    formula: complete_years(survivor_date_of_birth, date_of_death) < 50

  survivor_pension_stops:
    title: First day without the survivor's pension
    description: Blank if it is for life.
    type: list
    of: date
    better: higher
    source: review, Appendix A
    interpretation: Remarriage ends the pension at any age. Only the five-year limit depends on being under 50.
    cases:
      - when: relationship == "child"
        then: "[child_pension_stops]"
      - when: spouse_was_under_50 and given(date_of_remarriage)
        then: "[min(date_of_death + 5y, date_of_remarriage)]"
      - when: spouse_was_under_50
        then: "[date_of_death + 5y]"
      - when: given(date_of_remarriage)
        then: "[date_of_remarriage]"
      - otherwise: "[]"

  survivor_pension_payable:
    title: Survivor's pension payable on the day
    type: money
    better: higher
    source: review, Appendix A
    cases:
      - when: count(survivor_pension_stops) > 0 and payment_date >= first(survivor_pension_stops)
        then: 0
      - otherwise: survivor_pension
