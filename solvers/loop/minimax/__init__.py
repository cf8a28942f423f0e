"""The goals that are the largest of several linear forms: the peak, and regret."""
