"""The whole mutation run: ``uv run python -m tests.mutation``."""

import argparse
import os
import sys
from concurrent.futures import ThreadPoolExecutor

from tests.mutation.mutants import mutants, paper_notebooks
from tests.mutation.trial import outcome


def main():
    modules = {path.name[:2]: module for module, path in paper_notebooks().items()}
    parser = argparse.ArgumentParser(description="Check that a wrong model makes a check raise.")
    parser.add_argument("--notebook", choices=sorted(modules), action="append")
    parser.add_argument("--seed", type=int, default=0, help="which change to make in each place")
    parser.add_argument("--every", action="store_true", help="try every term and every parameter")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_args()
    chosen = [modules[number] for number in options.notebook or sorted(modules)]
    every = [
        m for module in chosen for m in mutants(module, seed=options.seed, every=options.every)
    ]
    missed = 0
    with ThreadPoolExecutor(max(options.jobs, 1)) as pool:
        results = pool.map(lambda m: outcome(m.notebook, m.module, m.source), every)
        for mutant, result in zip(every, results, strict=True):
            missed += not result.startswith("caught")
            print(f"{mutant}\n    {result[:140]}", flush=True)
    print(f"A check caught {len(every) - missed} of {len(every)} changes.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
