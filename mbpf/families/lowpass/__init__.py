"""The `lowpass` family: a thin line with arms on alternate sides, each a neck that ends in a patch.

                 ███         ███
                  ┃           ┃
    port 1 ███━━━━┻━━━━━┳━━━━━┻━━━━███ port 2
                        ┃
                       ███

The line's sections are the series inductors of an LC ladder. Each arm is a shunt capacitor in the passband,
and shorts the line where its neck resonates with its patch, which is a transmission zero. See Hong and
Lancaster, Microstrip Filters for RF/Microwave Applications, 2001, on semilumped lowpass filters.

    ladder      the line and its arms as a part: the drawing, the circuit and the dimensions
    junctions   what the tees, steps and fringes add to the lines of that circuit
    layout      a ladder between two feeds
    prototype   the ideal filter, whose cutoff and zeros are chosen from the mask
    synthesis   the first dimensions, from that filter
    centring    tuning for made boards in the circuit model
    search      how many arms to try, and from which starts
    channel     a ladder as a multiplexer's lowest channel
    neighbours  the bandpass channels beside it, which are hairpins
    family      which specs it serves, and its saved entry
"""
