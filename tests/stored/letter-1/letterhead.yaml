format: 1
name: Lighthouse Office (fictional)
address: [1 Example Quay, Exampleton]
contact: office@example.org
signatory: [The Secretary]
footer: Keep this letter.
colour: '#204060'
paper: us-letter
preprinted: false
