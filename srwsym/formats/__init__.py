"""Reading and writing tensors and sequences. docs/formats.md shows each format."""

from srwsym.formats._load import load
from srwsym.formats._save import save
from srwsym.formats._sequences import load_trajectories
from srwsym.formats._trajectories import Trajectories

__all__ = ["Trajectories", "load", "load_trajectories", "save"]
