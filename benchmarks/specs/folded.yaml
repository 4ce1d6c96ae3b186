# A small board of folded strips that openEMS solves in minutes: see second_opinion.py.
bands: [1240-1300 MHz]
return_loss: 12 dB
insertion_loss: 2.5 dB
rejection: [25 dB at 0-700 MHz, 20 dB at 1800-2200 MHz]
max_size: 40 x 29 mm
structure: interdigital
order: auto
yield: 90 %
fab: jlcpcb
substrate: {name: RO4350B, height: 1.524 mm}
