# A small diplexer that openEMS solves in minutes: see second_opinion.py.
channels: [5150-5850 MHz, 9500-10500 MHz]
return_loss: 12 dB
insertion_loss: 2 dB
isolation: 25 dB
yield: 90 %
fab: jlcpcb
process: {min_gap: 0.25 mm}
substrate: {name: RO4350B, height: 0.508 mm}
