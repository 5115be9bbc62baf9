"""This package adds long jumps to a map, following Shigesada, Kawasaki and Takeda (1995).

A seed's jumps are drawn during one coarse run, whose resolution the scenario alone decides. The
map's own methods then solve for those same jumps, and estimate their error as they always do.
"""
