# yaml-language-server: $schema=../../../schemas/provisions.schema.json
format: 1

provisions:
  can_retire:
    title: Can retire on a pension
    type: boolean
    working: true
    source: review, Appendix A and Table 1.1
    formula: date_of_retirement > fund_start and is_vested and is_old_enough_to_retire

  possible_ages:
    title: Ages at which the member could retire
    type: list
    of: integer
    working: true
    source: review, Appendix A
    interpretation: The review gives no latest age. Ages up to 70 are shown.
    formula: >-
      each(wanted for wanted in sequence(50, 70)
           where (not given(enquiry_date) or date_of_birth + years(wanted) >= enquiry_date)
                 and assuming(can_retire, date_of_retirement = date_of_birth + years(wanted)))

  birthday:
    title: Birthday, as the first day out of service
    type: date
    source: review, Appendix A
    per: retirement_ages
    formula: date_of_birth + years(retirement_age)

  full_pension_at_age:
    title: Pension before any offset or gratuity, on retiring at that age
    type: money
    source: review, Appendix A
    per: retirement_ages
    formula: assuming(full_pension, date_of_retirement = birthday)

  gratuity_at_age:
    title: Gratuity, on retiring at that age
    type: money
    source: review, Appendix A and Table 5.3
    per: retirement_ages
    formula: assuming(gratuity, date_of_retirement = birthday)

  pension_at_age:
    title: Pension when it starts, on retiring at that age
    type: money
    source: review, Table 5.3
    per: retirement_ages
    formula: assuming(pension_at_retirement, date_of_retirement = birthday)

  pension_from_65_at_age:
    title: Pension from Social Security age, on retiring at that age
    type: money
    source: review, Table 5.3
    per: retirement_ages
    formula: assuming(pension_from_65, date_of_retirement = birthday)
