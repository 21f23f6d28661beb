"""Symmetry: interchangeable bins, colours, people and machines.

`group` finds permutations of the columns that map the problem to itself. A search then needs only one plan of each
orbit. `cliques` settles at the root what can be settled with no loss of symmetry, and `lexicographic` prunes the tree.

All other deductions of a search keep every plan that beats the cutoff, and with it all its images, so they combine
freely with these. Presolve does not, so each restart detects afresh, from bounds that hold for the whole tree.
"""
