"""The figures and tables on decision trees."""
