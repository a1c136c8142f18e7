"""10,000 random user actions on real records, and memory over 1,000 changes of record.

Any exception, wrong result or lost edit ends it with a traceback.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.measuring import megabytes, run_until, whole_window

SAMPLED_AT = (100, 250, 500, 750, 1000)


def random_use(data, actions, seed):
    from ecgviewer.gui.app import collecting_on_gui_thread
    from ecgviewer.gui.faults import catching_faults
    from tests.gui.endurance.user import User

    faults = []
    with tempfile.TemporaryDirectory() as scratch, collecting_on_gui_thread():
        os.environ["ECGVIEWER_HOME"] = scratch
        with catching_faults(faults.append):
            user = User(data, Path(scratch), seed)
            while user.done.total() < actions and not faults:
                user.act()
            user.finish()
    if faults:
        raise faults[0]
    print(f"\n| {user.done.total():,} random actions, seed {seed}, without a fault | |\n|---|---|")
    for title, counts in (("Done", user.done), ("Held against the library", user.auditor.checked)):
        listing = ", ".join(f"{name.replace('_', ' ')} {n:,}" for name, n in counts.most_common())
        print(f"| {title} | {listing} |")


def record_changes(data):
    print("| Records opened, each with all its results | Window | Model's process |")
    print("|---:|---:|---:|")
    with whole_window((1366, 768)) as window:
        background, model = window.shell.background, window.features["prediction"].service.process
        for count, path in enumerate(sorted(data.glob("cinc2017/*.hea"))[: SAMPLED_AT[-1]], 1):
            window.shell.open_paths([path])
            run_until(lambda: not background.busy)
            if count in SAMPLED_AT:
                sizes = (f"{megabytes('VmRSS', pid):.0f} MB" for pid in ("self", model.pid))
                print(f"| {count:,} | {' | '.join(sizes)} |", flush=True)


def main():
    from ecgviewer.gui.app import application

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--actions", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    _app = application()
    from tests.conftest import DATA  # only now: it would choose the off-screen platform

    if not DATA.is_dir():
        sys.exit(f"No real recordings at {DATA}; set ECGVIEWER_TEST_DATA.")
    record_changes(DATA)  # first: checking the answers loads torch into this process
    random_use(DATA, arguments.actions, arguments.seed)


if __name__ == "__main__":
    main()
