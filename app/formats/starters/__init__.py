"""The workbooks that a planner starts from: a sample to try things on, and a template to fill in."""
