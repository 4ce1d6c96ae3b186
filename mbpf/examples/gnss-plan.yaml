# Galileo E5a, E5b, E6 and E1, each as the standard gives it. The gaps that have no line may pass.
name: gnss-plan
bands: [1166-1187 MHz, 1197-1217 MHz, 1260-1298 MHz, 1563-1588 MHz]
return_loss: 12 dB
insertion_loss: 3.5 dB
rejection:
  - 25 dB at 700-960 MHz    # low cellular bands
  - 10 dB at 1420-1440 MHz  # the lower end of LTE bands 11 and 21
  - 25 dB at 1850-2690 MHz  # high cellular bands and Wi-Fi
structure: auto
order: auto
yield: 90 %
fab: jlcpcb
substrate: {name: RO4350B, height: 0.762 mm}
