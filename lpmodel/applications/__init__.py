"""Ready-made models. Each takes tables: paths, what `read_table` gives, DataFrames or dicts of dicts."""

from lpmodel.applications.budgeting import budget, net_present_values
from lpmodel.applications.diets import diet
from lpmodel.applications.economies import Economy, leontief
from lpmodel.applications.planning import production
from lpmodel.applications.techniques import leontief_techniques

__all__ = ["Economy", "budget", "diet", "leontief", "leontief_techniques", "net_present_values", "production"]
