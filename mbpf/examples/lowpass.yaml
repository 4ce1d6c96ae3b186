# A harmonic filter for a transmitter below 2.5 GHz. A band that starts at 0 makes a lowpass.
name: lowpass
bands: [0-2500 MHz]
return_loss: 15 dB
insertion_loss: 0.6 dB
rejection:
  - 30 dB at 3.6-10 GHz
order: auto
yield: 90 %
substrate: {name: RO4350B, height: 0.508 mm}
