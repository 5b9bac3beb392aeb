# yaml-language-server: $schema=../../../schemas/amendment.schema.json
format: 1
amendment: illustrative-factors
title: "Illustrative: made-up early and late retirement factors"
status: proposed
source: guidance, paragraph 4.2
description: The real factors are in other guidance. These show how a scheme adds its own. Never pay from them.

tables:
  early_factors:
    estimate: true
    file: tables/illustrative-early-factors.csv
  late_factors:
    estimate: true
    file: tables/illustrative-late-factors.csv
