"""Other published systems, and the classifiers that Zhao et al. compare Dense18+ with."""
