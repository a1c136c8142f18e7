"""Training and scoring of the wave network: `ecgviewer train DATA --model waves -o OUTPUT`."""

from pathlib import Path

__all__ = ["train"]


def train(data_folder: Path, output: Path, *, epochs: int | None = None, seed: int = 0) -> None:
    """Train the wave network, score it on the patients kept for reporting, and store it.

    Args:
        data_folder: It holds `ludb/`, `qtdb/` and `cinc2017/`, with the records of `records.csv`.
        output: The folder for the card and the weights. A run resumes from its checkpoint there.
        epochs: The length of the run in hundreds of batches; by default that of the bundled model.
        seed: The seed of the first weights and of the batches.
    """
    from ecgviewer.training.waves.trainer import train_waves  # scoring alone needs no torch

    train_waves(data_folder, output, epochs, seed)
