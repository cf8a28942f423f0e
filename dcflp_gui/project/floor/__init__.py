"""The real floor: the hall's plan, the track as it is drawn there, and what stands in the way.

Points are complex numbers in the project's unit of length, and y runs upwards, as in CAD.
"""
