format: 1
defaults: {calculation: plain}
examples:
  - {name: One, given: {day: 2020-01-01, born: 1960-01-01, pay: 800}, expect: {flat: 134}}
