"""A support vector machine in single precision, with its subgradient from PyTorch."""

from typing import Any, Tuple

import nsobench
import torch

torch.manual_seed(1)
features = torch.randn(200, 10)
labels = torch.sign(features[:, 0] + 0.5 * torch.randn(200))


def loss(x: Any) -> Tuple[Any, Any]:
    w = torch.from_numpy(x).requires_grad_()
    f = torch.relu(1 - labels * (features @ w)).mean() + 0.01 * w.abs().sum()
    return f, torch.autograd.grad(f, w)[0]


print(nsobench.minimize(loss, torch.zeros(10), convex=True))
