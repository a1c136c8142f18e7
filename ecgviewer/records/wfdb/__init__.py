"""WFDB records: headers, samples, annotations, and fetching from PhysioNet."""
