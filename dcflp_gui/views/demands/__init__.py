"""Changing demand in the window: the selector, the table, the plan and the uncertainty."""
