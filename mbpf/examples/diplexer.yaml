# One antenna for both Wi-Fi radios. Port 1 is the antenna's, and ports 2 and 3 follow the list.
name: diplexer
channels:
  - {name: 2.4 GHz, bands: [2400-2484 MHz], rejection: [30 dB at 5150-5850 MHz]}
  - {name: 5 GHz, bands: [5150-5850 MHz], rejection: [30 dB at 2400-2484 MHz]}
return_loss: 12 dB
insertion_loss: 2 dB
isolation: 30 dB  # between the two radios, in the bands of both
yield: 90 %
fab: jlcpcb
substrate: {name: RO4350B, height: 0.508 mm}
