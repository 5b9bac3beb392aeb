format: 1
module: fictional-law
title: Fictional law
sources: {act: Fictional Act}
provisions:
  state_age: {title: State age, type: period, source: "act, section 1", value: 65y}
