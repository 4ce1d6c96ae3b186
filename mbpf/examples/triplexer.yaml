# One antenna for GNSS L1 and both Wi-Fi radios. A channel without a line stops the others' bands by 20 dB.
name: triplexer
channels:
  - {name: GNSS, bands: [1559-1606 MHz]}
  - {name: 2.4 GHz, bands: [2400-2484 MHz]}
  - {name: 5 GHz, bands: [5150-5850 MHz]}
return_loss: 12 dB
insertion_loss: 2.5 dB
isolation: 25 dB
yield: 90 %
fab: jlcpcb
substrate: {name: RO4350B, height: 0.508 mm}
