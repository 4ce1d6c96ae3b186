"""What all filters have in common that are built from parts with named dimensions: all but the stars.

part      a two-port with its drawing, its circuit and its dimensions, such as a row of resonators
circuit   the lines and blocks between a circuit's nodes
sweep     the constants of microstrip at a set of frequencies, on the nominal board and on made ones
network   the circuit model: S and its gradient, by nodal analysis
layout    parts on a board, as the `Layout` that the tuner and the outputs take
draft     such a layout, tuned against the mask in the circuit model
family    what their families share: the saved entry, and the cost in the queue
"""
