# yaml-language-server: $schema=../schemas/letterhead.schema.json
format: 1
name: Example Pension Plan
address: [1 Example Street, Exampleton, EX1 1AA]
contact: [pensions@example.org]
signatory: [Pensions Administration]
footer: This plan and its office are fictional.
# logo: logo.png
