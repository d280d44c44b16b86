name: An invented moving-block line, with a train standing ahead
block: moving
train_ahead: {at_m: 3800}
sections:
  - &circuit {length_m: 400, generator: none}
  - *circuit
  - *circuit
  - *circuit
  - *circuit
  - *circuit
  - *circuit
  - *circuit
  - *circuit
  - *circuit
  - *circuit
  - *circuit
  - *circuit
  - *circuit
  - *circuit
  - *circuit
  - *circuit
  - *circuit
  - *circuit
  - *circuit
  - *circuit
  - *circuit
  - *circuit
  - *circuit
  - *circuit
