# yaml-language-server: $schema=../../../schemas/provisions.schema.json
format: 1

provisions:
  offset_applies:
    title: The limit on combined pensions is applied
    type: boolean
    source: review, Appendix A and chapter 5
    interpretation: >-
      Section 41(2) of the Pensions Act sets the limit, but it is not yet in force. The proposed amendment
      social-security-offset brings it in.
    value: false

  combined_limit:
    title: Limit on this pension and Social Security together
    type: percent
    source: review, Appendix A
    interpretation: >-
      Appendix A and the examples measure it against final average salary, which is followed. Section 41(2) of the
      Pensions Act says highest emoluments.
    value: 80%

  social_security_pension:
    title: Social Security pension earned in this service
    type: money
    source: review, section 5.2 and Table 5.4
    formula: age_pension(floor(service_years), final_average_salary)

  room_under_limit:
    title: Most that the Fund may pay beside Social Security
    type: money
    source: review, section 5.2
    formula: max(combined_limit * final_average_salary - social_security_pension, 0)

  net_pension:
    title: Pension after any offset, before the gratuity
    type: money
    source: review, section 5.2
    formula: round(min(full_pension, room_under_limit), 2) if offset_applies else full_pension

  pension_after_offset:
    title: Pension after both the offset and the gratuity
    type: money
    source: review, section 5.2 and Table 5.4
    parameters:
      pension: {type: money}
      room: {type: money}
    formula: round(round(min(pension, room), 2) * (1 - commuted_share), 2)
