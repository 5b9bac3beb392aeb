format: 1
layout: office
title: A fictional payroll office
description: The members in these files are synthetic.
headings: none
skip_lines_starting: [HDR, TRL]
blank: [NULL, "-"]
date_pattern: DDMMYYYY
columns:
  member_id: {position: 1-6}
  date_of_birth: {position: 7-14}
  date_joined: {position: 15-22}
  date_of_leaving: {position: 23-28, date_pattern: YYMMDD}
  salary: {position: 29-37, implied_decimals: 2}
  cash_share: {position: 38-41, percentages: points}
  offshore: {position: 42, codes: {1: yes, 2: no}}
