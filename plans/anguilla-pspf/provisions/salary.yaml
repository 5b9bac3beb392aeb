# yaml-language-server: $schema=../../../schemas/provisions.schema.json
format: 1

provisions:
  final_average_salary:
    title: Final average salary
    type: money
    source: review, Appendix A
    cases:
      - when: count(salaries) > 0
        then: salary_from_history
      - when: given(years_in_position) and years_in_position < 3
        then: average_salary
      - otherwise: salary

  salary_from_history:
    title: Final average salary, from the salary history
    type: money
    better: higher
    source: review, Appendix A
    interpretation: The position is the one held last, and the highest salary is the highest at any time.
    formula: highest_salary if position_years >= 3 else three_year_average

  highest_salary:
    title: Highest salary
    type: money
    better: higher
    source: review, Appendix A
    formula: highest(annual_salary where effective_date < date_of_retirement)

  position_years:
    title: Years in the last position
    type: number
    better: neither
    source: review, Appendix A
    formula: >-
      complete_months(
        last(effective_date where effective_date < date_of_retirement and position != previous(position, "")),
        date_of_retirement) / 12

  averaging_start:
    title: Start of the last three years
    type: date
    source: review, Appendix A
    formula: max(date_of_retirement - 3y, date_joined)

  three_year_average:
    title: Average salary over the last three years
    type: money
    better: higher
    source: review, Appendix A
    interpretation: Complete months are counted back from retirement, and each has the salary of its first day.
    formula: >-
      average_over(spells(annual_salary, from = effective_date), averaging_start, date_of_retirement - 1d,
                   counting = months_back)

  history_covers_last_years:
    title: The salary history covers the last three years
    type: boolean
    source: review, Appendix A
    formula: any(effective_date <= averaging_start)

  has_higher_salary_before_service:
    title: The salary history has a higher salary that ended before service began
    type: boolean
    working: true
    source: review, Appendix A and chapter 5
    interpretation: Such a salary could pass for the highest, though it was not earned in this service.
    formula: >-
      highest(annual_salary where effective_date <= date_joined, 0)
      > last(annual_salary where effective_date <= date_joined, 0)
