"""The reduction of circuits: phases, Gauss sums, changes of basis and miters."""
