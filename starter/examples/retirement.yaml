# yaml-language-server: $schema=../schemas/examples.schema.json
format: 1

defaults:
  calculation: retirement
  given: {date_joined: 2005-01-01, date_of_retirement: 2027-01-01, final_pay: 30000}

examples:
  - name: Ten years at 2% and twelve at 1.5% make 38% of pay
    given: {date_of_birth: 1962-01-01}
    expect: {age: 65, pension: 11400.00}

  - name: Retiring at 63 pays 90% of that
    given: {date_of_birth: 1964-01-01}
    expect: {pension: 10260.00}

  - name: Nobody retires before 62
    given: {date_of_birth: 1965-01-02}
    expect: {status: ineligible, message: Too young}

  - name: The amendment adds 0.25% for each of two years
    with: [higher-accrual]
    given: {date_of_birth: 1962-01-01}
    expect: {pension: 11550.00}
