format: 1
amendment: better
title: Better
status: adopted
recorded: 2021-01-01
source: deed
provisions:
  fraction: {versions: [{from: 2016-01-01, value: 1/40}]}
