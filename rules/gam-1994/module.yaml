# yaml-language-server: $schema=../../schemas/module.schema.json
format: 1
module: gam-1994
title: 1994 Group Annuity Mortality Static Table

sources:
  gam-1994: 1994 Group Annuity Mortality Table, Transactions of the Society of Actuaries, volume XLVII

tables:
  gam_1994:
    title: Chance of dying within a year
    type: number
    source: gam-1994, static table
    keys:
      age: {type: integer}
      sex: {type: choice, choices: [male, female]}
    file: tables/static.csv
