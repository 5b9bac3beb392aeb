format: 1
amendment: draft
title: Draft
status: proposed
source: deed
provisions:
  rate: {versions: [{from: 2024-01-01, value: 8%}]}
