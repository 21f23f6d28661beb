"""Cutting planes, with a file for each separator: cliques and implied bounds, knapsack covers, MIR and Gomory cuts."""
