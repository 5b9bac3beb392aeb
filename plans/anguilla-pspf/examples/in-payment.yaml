# yaml-language-server: $schema=../../../schemas/examples.schema.json
format: 1

# A synthetic pensioner who left at 60 with 18 x 2% + 12 x 1.25% = 51% of 48,000, and reaches 65 in 2021.
defaults:
  calculation: pension-in-payment
  with: [social-security-offset]
  given: {date_of_birth: 1956-01-01, date_joined: 1986-01-01, date_of_retirement: 2016-01-01, salary: 48000}

examples:
  - name: An existing pensioner is not offset before 2022
    source: 24,480 x 75%
    given: {payment_date: 2021-12-31}
    expect: {pension_awarded: 18360, offset_in_payment: 0, pension_payable: 18360}

  - name: From 2022 the pension falls, and nothing is recovered
    source: review, section 5.3 and Table 5.4; (80% - 50%) x 48,000 x 75%
    given: {payment_date: 2022-01-01}
    expect: {offset_in_payment: 7560, pension_payable: 10800, amount_recovered: 0, notice: is confirmed only until}

  - name: A pensioner under 65 waits for the offset
    source: review, Table 5.3
    given: {date_of_birth: 1958-01-01, payment_date: 2022-12-31}
    expect: {pension_payable: 18360}

  - name: The offset after the gratuity, for an existing pensioner
    source: review, Table 5.4; (80% - 50%) x 48,000
    with: [offset-after-gratuity]
    given: {payment_date: 2022-01-01}
    expect: {pension_payable: 14400}

  - name: Three increases of 1%
    source: 10,800 x 1.01 ^ 3
    with: [social-security-offset, illustrative-increases]
    given: {payment_date: 2024-06-30}
    expect: {increase_factor: 1.030301, pension_payable: 11127.25}

  - name: A deferred pension has not started before normal retirement age
    given: {date_of_birth: 1966-01-01, payment_date: 2025-12-31}
    expect: {status: ineligible, message: has not started}

  - name: A leaver with a refund has no pension
    given: {date_joined: 2010-01-01, payment_date: 2022-01-01}
    expect: {status: ineligible, message: Less than 10 years}
