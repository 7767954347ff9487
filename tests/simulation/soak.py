"""Plays seed after seed: `python -m tests.simulation.soak --help`."""

import argparse
import math
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from tests.simulation import release
from tests.simulation.panel import AUDITORS, BreachError
from tests.simulation.promises.scene import PROMISES
from tests.simulation.world import COMMANDS_IN_A_RUN, World

# Odd seeds add complex orders, and cost three times as much.
QUICK_SEEDS = (*range(0, 36, 2), *range(1, 20, 2), *range(1002, 1028, 4), *range(1003, 1016, 4))
QUICK_SEEDS += (1130,)  # it has a rare kind of opening
AUCTION_SEEDS = (5002, 5003, 5008, 5009, 5014, 5015, 5135)
QUICK_SEEDS += AUCTION_SEEDS


def world_of(seed, auditors=AUDITORS, tally=False):
    """Pairs of seeds take turns: at two kinds of world from 1000 on, and at three from 5000."""
    kind = seed // 2 % (1 if seed < 1000 else 2 if seed < 5000 else 3)
    if kind == 0 or not release.HAS_OPENINGS:
        return World(seed, auditors, tally)
    # Imported late, because they name what an earlier release lacks.
    if kind == 1 or not release.HAS_CROSSES:
        from tests.simulation.full_world import FullWorld

        return FullWorld(seed, auditors, tally)
    from tests.simulation.auction_world import AuctionWorld

    return AuctionWorld(seed, auditors, tally)


def play(seed, auditors=AUDITORS, tally=False):
    world = world_of(seed, auditors, tally).play()
    breaches = world.auditor.promises.breaches if tally else []
    return world.commands, world.events, world.auditor.reached, breaches


def _arguments():
    parser = argparse.ArgumentParser(description="Runs the engine under its two auditors.")
    parser.add_argument("--commands", type=int, default=1_000_000, help="at least; whole runs")
    parser.add_argument("--seed", type=int, default=5000, help="of the first run")
    parser.add_argument("--quick", action="store_true", help="play the test suite's seeds")
    parser.add_argument("--jobs", type=int, default=2, help="processes")
    parser.add_argument("--paths", action="store_true", help="list how often each path was taken")
    parser.add_argument("--auditor", choices=AUDITORS, help="this one alone")
    parser.add_argument("--tally", action="store_true", help="count broken promises, and go on")
    parser.add_argument("--release", metavar="COMMIT", help="tally on this commit's engine")
    arguments = parser.parse_args()
    if arguments.tally or arguments.release:
        if arguments.auditor == "rules":
            parser.error("--tally and --release need the auditor of promises")
        arguments.auditor = "promises"
    return arguments


def _soak_release(arguments):
    passed = [f"--{name}={getattr(arguments, name)}" for name in ("commands", "seed", "jobs")]
    passed += [f"--{name}" for name in ("quick", "paths") if getattr(arguments, name)]
    try:
        return release.soak(arguments.release, ["--tally", *passed]).returncode
    except LookupError as error:
        return str(error)


def _print_tally(breaches):
    print("Breaches  Seeds  Promise, and its first breach")
    for promise in PROMISES:
        found = [(seed, breach) for seed, breach in breaches if breach.promise == promise]
        print(f"{len(found):>8,}{len({seed for seed, _ in found}):>7,}  {promise}")
        for seed, breach in found[:1]:
            print(f"{'':19}seed {seed}: {breach.complaint}")


def main():
    arguments, began = _arguments(), time.monotonic()
    if arguments.release:
        sys.exit(_soak_release(arguments))
    runs = math.ceil(arguments.commands / COMMANDS_IN_A_RUN)
    seeds = sorted(QUICK_SEEDS) if arguments.quick else range(arguments.seed, arguments.seed + runs)
    auditors = (arguments.auditor,) if arguments.auditor else AUDITORS
    commands, events, reached, breaches = 0, 0, Counter(), []
    with ProcessPoolExecutor(arguments.jobs) as pool:
        results = pool.map(partial(play, auditors=auditors, tally=arguments.tally), seeds)
        try:
            for done, (sent, decided, paths, found) in enumerate(results, 1):
                commands, events, reached = commands + sent, events + decided, reached + paths
                breaches += [(seeds[done - 1], breach) for breach in found]
                if done % 50 == 0:
                    print(f"{commands:,} commands", flush=True)
        except BreachError as error:
            pool.shutdown(cancel_futures=True)
            sys.exit(str(error))
    if arguments.paths:
        for path, count in sorted(reached.items()):
            print(f"{count:>9,}  {path}")
    if breaches:
        _print_tally(breaches)
    verdict = f"Breaches: {len(breaches):,}" if breaches else "No breach"
    print(
        f"{verdict} in {commands:,} commands and {events:,} events, from {len(seeds)} seeds; "
        f"{len(reached)} paths taken; {time.monotonic() - began:.0f} s"
    )
    sys.exit(1 if breaches else 0)


if __name__ == "__main__":
    main()
