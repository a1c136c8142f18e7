import wfdb

from ecgviewer.records.simulated.examples import simulated_record

RHYTHMS = {"N": "sinus", "A": "af"}


def write_record(folder, name, rhythm, seed=0, duration=10):
    y = simulated_record(rhythm, duration=duration, seed=seed).signal()
    wfdb.wrsamp(name, 300, ["mV"], ["I"], y[:, None], fmt=["16"], write_dir=str(folder))
    return folder / f"{name}.hea"


def labelled_folder(folder, per_class=10):
    """Write simulated sinus and AF records with their REFERENCE.csv."""
    folder.mkdir(exist_ok=True)
    rows = []
    for label, rhythm in RHYTHMS.items():
        for seed in range(per_class):
            write_record(folder, f"{rhythm}{seed}", rhythm, seed)
            rows.append(f"{rhythm}{seed},{label}\n")
    (folder / "REFERENCE.csv").write_text("".join(rows))
    return folder
