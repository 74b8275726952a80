"""A file of claims for each paper, each claim with the rule that judges it from one corpus."""
