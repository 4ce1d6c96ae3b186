# The downlinks of LTE bands 20, 3 and 7, with a line wherever a strong neighbour is.
name: lte-plan
bands: [791-821 MHz, 1805-1880 MHz, 2620-2690 MHz]
return_loss: 10 dB
insertion_loss: 3.5 dB
rejection:
  - 20 dB at 470-694 MHz    # television
  - 20 dB at 1025-1150 MHz  # distance-measuring equipment
  - 15 dB at 2110-2300 MHz  # LTE band 1, and space links
  - 20 dB at 3400-3800 MHz  # 5G
structure: auto
order: auto
yield: 90 %
fab: jlcpcb
substrate: {name: RO4350B, height: 0.762 mm}
