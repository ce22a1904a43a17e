"""Plans that are under way: their progress, repairs, quotes, and rolling on to a new start."""

from fjsp._migrations import former_classes

__getattr__ = former_classes(__name__)
