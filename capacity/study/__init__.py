"""The study file and its settings."""

from capacity.study.loading import load_study
from capacity.study.rules import Effort, Settings
from capacity.study.study import Study
from capacity.study.table import seconds

__all__ = ["Effort", "Settings", "Study", "load_study", "seconds"]
