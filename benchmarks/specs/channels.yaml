# A small board of channels that openEMS solves in minutes: see second_opinion.py.
bands: [5150-5850 MHz, 9500-10500 MHz]
return_loss: 12 dB
insertion_loss: 2.5 dB
rejection: [20 dB at 0-3500 MHz, 15 dB at 7250-7750 MHz]
structure: channels
order: auto
yield: 90 %
fab: jlcpcb
process: {min_gap: 0.25 mm}
substrate: {name: RO4350B, height: 0.508 mm}
