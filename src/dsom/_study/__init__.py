"""The steps of the paper's study, as the workflow's scripts call them."""
