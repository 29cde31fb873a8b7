from ._models import replicator
from .networks._load import looks_like_network, network_tensor
from .sequences._load import load_trajectories
from .sequences._trajectories import Packed, Trajectories, packed
from .tensors._load import load
from .tensors._save import encode, format_for, quoted, save

__all__ = [
    "Packed",
    "Trajectories",
    "encode",
    "format_for",
    "load",
    "load_trajectories",
    "looks_like_network",
    "network_tensor",
    "packed",
    "quoted",
    "replicator",
    "save",
]
