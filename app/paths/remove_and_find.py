"""`remove-and-find` routes one path after another.

It is the shortest path pair of Sen et al. and the "K-shortest path algorithm" of Sun, Zhang, Xiao and Tsang.
"""

from app.graph.cutting_risks import count_risks
from app.graph.kernel import Floats
from app.graph.shortest import Scratch, find_path
from app.paths.rules import Paths, Task


def successive_paths(task: Task, count: int, weight: Floats, scratch: Scratch) -> Paths:
    """Take the shortest path, remove all that shares a risk with it, and repeat."""
    graph, blocked = task.rules.graph, task.rules.blocked.copy()
    paths: Paths = []
    while len(paths) < count and (path := find_path(graph.arcs, weight, blocked, task.ends, scratch)):
        paths.append(path)
        blocked += count_risks(graph, graph.risks_of(path) - graph.end_risks(*task.ends))
    return paths


def usable_paths(task: Task, paths: Paths) -> Paths:
    """Return the longest beginning of the list that keeps to the request."""
    while paths and not task.allows(paths):
        paths = paths[:-1]
    return paths


def remove_and_find(task: Task, count: int, scratch: Scratch) -> Paths:
    """Return up to `count` disjoint paths. The first may be a trap that leaves no second, although a pair exists."""
    return usable_paths(task, successive_paths(task, count, task.rules.weight, scratch))
