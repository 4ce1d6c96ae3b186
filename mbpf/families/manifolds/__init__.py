"""The `channels` family: one small filter for each passband, side by side on a manifold.

          a filter                        a diplexer
       ┏━━ channel ━━┓                 ┏━━ channel ━━━ port 3
    ━━━┫             ┣━━━      port 1 ━┫
       ┗━━ channel ━━┛                 ┗━━ channel ━━━ port 2

The channels that go to one output join in a second manifold, so a multiband filter is a multiplexer whose
channels all have the same port. See Cameron and Yu, "Design of manifold-coupled multiplexers", IEEE Microwave
Magazine 8(5), 2007, for why the channels must be tuned together with their manifold.

    layout    the channels and manifolds on a board
    channel   each channel, designed alone for its share of the mask
    stacks    the orders in which the channels may be stacked, and a first look at each
    search    which stacks and channels to try
    family    which specs it serves, and its saved entry
"""
