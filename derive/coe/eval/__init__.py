"""The evaluator, with the seals of each step and the theorems that hold along a run."""
