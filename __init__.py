"""A rewrite explorer for the qudit ZH-calculus."""
