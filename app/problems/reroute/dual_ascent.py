"""A lower bound on the risks that join the routers' sites, by Wong's dual ascent for Steiner trees."""

import heapq

from app.crosslayer.improving.plan import Rules


def steiner_bound(rules: Rules, root: int) -> int:
    """Return a size that no routing's spanning tree is below. `root` is a router's site.

    Directed away from the root, a tree enters every set of sites that has a router but not the root. Each such set is
    charged to all arcs that enter it, and no arc for more than it costs, so the tree costs at least the charges.
    """
    keys, ends = rules.risks.keys, rules.fibers.ends
    # A tree enters a site once, so the arc pays for the site's risk. SRLGs are left out, which only relaxes.
    at_risk = {rules.fibers.node_number[name] for kind, name in keys if kind == "node"}
    usable = {fiber for route in rules.original for fiber in route}
    if rules.most_moves and rules.movable:
        usable.update(rules.room.nonzero()[0].tolist())
    left: list[dict[int, int]] = [{} for _ in rules.fibers.nodes]  # By head and tail: what an arc can still be charged.
    for a, b in map(ends.__getitem__, sorted(usable)):
        left[b][a], left[a][b] = 1 + (b in at_risk), 1 + (a in at_risk)
    active, bound = set(rules.site_of), 0
    waiting = [(0, site) for site in sorted(active - {root})]
    while waiting and not rules.budget.expired:
        site = heapq.heappop(waiting)[1]
        active.remove(site)
        inside, found = {site}, [site]
        for head in found:
            new = [tail for tail, cost in left[head].items() if not cost and tail not in inside]
            inside.update(new)
            found += new
            if head in active:
                break  # The root reaches this site for free, or a router does whose own sets are smaller.
        else:
            entering = [(head, tail) for head in found for tail in left[head] if tail not in inside]
            if not waiting or len(entering) <= waiting[0][0]:  # Small cuts first: they use up the least.
                charge = min(left[head][tail] for head, tail in entering)
                bound += charge
                for head, tail in entering:
                    left[head][tail] -= charge
            active.add(site)
            heapq.heappush(waiting, (len(entering), site))
    return max(bound, len(rules.site_of) - 1)
