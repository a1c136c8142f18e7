"""A random forest on an image's pixels, kept as plain arrays so that it needs no pickle."""

from typing import Any

import torch
from torch import Tensor, nn

from ecgviewer.models.labels import LABELS
from ecgviewer.models.trees import DEEPEST, forest_arrays
from ecgviewer.signals import Floats, Indices

TREES = 500
_PIXELS_A_SPLIT = 50
_LEVELS = 255
_ARRAYS = ("roots", "pixel", "threshold", "successors", "shares")


def _quantised(images: Tensor) -> Tensor:
    # Ties make sorting, and so growing a tree, about twice as fast.
    return (images.flatten(1) * _LEVELS).round()


class Forest(nn.Module):
    """The nodes of all trees in one table. A leaf is its own child."""

    roots: Tensor
    pixel: Tensor
    threshold: Tensor
    successors: Tensor
    shares: Tensor

    def __init__(self) -> None:
        super().__init__()
        for name in _ARRAYS:
            self.register_buffer(name, torch.zeros(0))

    def forward(self, images: Tensor) -> Tensor:
        pixels, nodes = _quantised(images), self.roots.expand(len(images), -1)
        for _ in range(DEEPEST):
            goes_right = pixels.gather(1, self.pixel[nodes].long()) > self.threshold[nodes]
            nodes, before = self.successors[nodes, goes_right.long()], nodes
            if nodes.equal(before):
                break
        return (self.shares[nodes].mean(dim=1) + 1e-3).log()

    def grow(
        self, images: Floats, classes: Indices, trees: int, seed: int, outputs: int = len(LABELS)
    ) -> None:
        """Fit to images from 0 to 1, splitting by entropy on 50 random pixels."""
        from sklearn.ensemble import RandomForestClassifier

        forest = RandomForestClassifier(
            trees, criterion="entropy", max_features=_PIXELS_A_SPLIT, random_state=seed
        )
        forest.set_params(max_depth=DEEPEST)
        forest.fit(_quantised(torch.from_numpy(images).float()).numpy(), classes)
        nodes = {name: torch.tensor(each) for name, each in forest_arrays(forest, outputs).items()}
        self.roots, self.successors = nodes["roots"], nodes["successors"]
        self.pixel, self.threshold = nodes["feature"], nodes["threshold"].float()
        self.shares = nodes["shares"]

    def load_state_dict(self, state_dict: Any, strict: bool = True, assign: bool = False) -> Any:
        for name in self._buffers.keys() & state_dict.keys():  # their sizes depend on the data
            setattr(self, name, torch.empty_like(state_dict[name]))
        return super().load_state_dict(state_dict, strict, assign)
