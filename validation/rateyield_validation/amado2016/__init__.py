"""Everything about Amado et al. (2016): its claims and figures, and checks of our model."""
