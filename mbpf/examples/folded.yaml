# The 433 MHz ISM band. Straight strips would be 10 cm long, so max_size makes them folded ones.
name: folded
bands: [433.05-434.79 MHz]
return_loss: 12 dB
insertion_loss: 3.5 dB
rejection:
  - 30 dB at 87-230 MHz   # FM and DAB
  - 25 dB at 700-960 MHz  # cellular, and the second harmonic
max_size: 70 x 70 mm
structure: interdigital
order: auto
yield: 90 %
fab: jlcpcb
substrate: {name: RO4350B, height: 1.524 mm}
