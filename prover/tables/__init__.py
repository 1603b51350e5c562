"""Working out a labelled diagram as tables of labels."""
