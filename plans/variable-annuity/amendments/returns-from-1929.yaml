# yaml-language-server: $schema=../../../schemas/amendment.schema.json
format: 1
amendment: returns-from-1929
title: The fund earns the total return of the S&P 500 from 1929 to 1945
status: proposed
source: damodaran; paper, footnote 30

tables:
  fund_returns:
    file: tables/sp500-1929-1945.csv
