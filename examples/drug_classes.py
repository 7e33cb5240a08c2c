"""Which drug classes merge at which scale, with pandas.

python examples/drug_classes.py [folder with NDC-classes]
"""

import sys

import hnx_eqlrg as eq

drugs = eq.datasets.load_drug_classes(*sys.argv[1:2], as_network=True)
flow = eq.rg_flow(eq.largest_component(drugs))

# A row per class and a column per level, holding the name of the class's supernode.
supernodes = flow.membership().loc["vertex"]
absorbed = supernodes.ne(supernodes.index, axis=0)
merges = absorbed[absorbed.any(axis=1)].idxmax(axis=1).rename("level").reset_index()
merges["into"] = [supernodes.at[name, level] for name, level in merges.to_numpy()]

# The time that chose a level's merges belongs to the level before it.
summary = flow.summary()
merges["time"] = merges["level"].map((summary["t_c"] * summary["time_scale"]).shift())

for level, rows in merges.groupby("level"):
    name, count = next(iter(rows["into"].value_counts().items()))
    example = rows.loc[rows["into"] == name, "id"].iloc[0]
    print(f"level {level}, t = {rows['time'].iloc[0]:.3g}: {len(rows)} merges")
    print(f"    {name} takes in {count}, such as {example}")
