# yaml-language-server: $schema=../../../schemas/letterhead.schema.json
format: 1
name: Health and Social Care Pension Scheme 2015
signatory: [Pensions Administration]
footer: Worked out from an encoding of the published rules, which is not the official calculator.
