# yaml-language-server: $schema=../../../schemas/letterhead.schema.json
format: 1
name: Anguilla Public Service Pension Fund
signatory: [Pensions Administration]
footer: Worked out from an encoding of the published rules, which is not the official calculator.
