"""Peak, regret and a limit on the peak: on the packed one-way loop, maxima of linear forms."""
