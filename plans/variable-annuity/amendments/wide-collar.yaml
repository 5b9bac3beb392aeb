# yaml-language-server: $schema=../../../schemas/amendment.schema.json
format: 1
amendment: wide-collar
title: A floor of -5% and a cap of 15%
status: proposed
source: paper, Table 2

provisions:
  floor: {value: -5%}
  cap: {value: 15%}
