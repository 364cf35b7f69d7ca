# %% [markdown]
# # From two arrays to a tuned strategy and a figure
#
# Each `# %%` starts a cell in VS Code, Spyder or Jupytext. It also runs as a script: `python notebook.py`.

# %%
import numpy as np

import slotopt


def shop(seed):
    """Twenty machines on a 4 x 5 grid, with parts flowing between a third of the pairs."""
    rng = np.random.default_rng(seed)
    flows = rng.integers(1, 10, (20, 20)) * (rng.random((20, 20)) < 0.3)
    rows, columns = np.divmod(np.arange(20), 5)
    distances = abs(rows[:, None] - rows) + abs(columns[:, None] - columns)
    return slotopt.qap_problem(flows, distances, name=f"shop {seed}")


# %% [markdown]
# A strategy is a class. What it declares with `param` can be tuned.


# %%
class LateAcceptance(slotopt.Strategy):
    """Take a swap unless the plan would cost more than it does now, and than it did a while ago."""

    memory: int = slotopt.param(500, "Steps that it looks back.", low=1, high=1_000, log=True)

    def run(self, search):
        swaps = search.swaps(search.start())
        past = [swaps.cost] * self.memory
        while search.running:
            search.count()
            step = search.iterations % self.memory
            u, v = swaps.propose(1)[0]
            if swaps.cost + swaps.delta(u, v) <= max(swaps.cost, past[step]):
                swaps.apply(u, v)
                search.offer(swaps.plan, swaps.cost)
            past[step] = swaps.cost


# %% [markdown]
# Tune it on one shop. Iterations and one worker make this repeat exactly. Give seconds to compare
# strategies whose iterations differ.

# %%
budget = slotopt.Budget(iterations=1_000)
tuned = slotopt.tune([shop(0)], LateAcceptance, budget, trials=8, workers=1)
print(tuned["best"]["params"], "is", tuned["tests"]["fresh_seeds"]["verdict"])

# %% [markdown]
# Compare it with the defaults on a shop that the tuning has not seen. A dict gives each strategy its label.

# %%
strategies = {"tuned": tuned.best_strategy, "defaults": LateAcceptance()}
compared = slotopt.compare([shop(1)], strategies, budget, seeds=8, out="compared")
print(compared["tests"][0]["verdict"])

# %% [markdown]
# `compared/figures/` has the PDF files. They also come as matplotlib figures, to show or to change.

# %%
figures = compared.figures()
print(list(figures))
