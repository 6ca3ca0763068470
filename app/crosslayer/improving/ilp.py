"""`ilp`: one lightpath's best route as an integer program."""

from collections import Counter

from app.crosslayer.improving.plan import Exposure, Rules
from app.crosslayer.improving.prices import prices_of
from app.crosslayer.improving.routers import Offer, Router
from app.graph.arrays import members
from app.graph.budget import GaveUpError
from app.graph.flows import PathFlow
from app.graph.highs import Program, ones


def program_router(rules: Rules) -> Router:
    """Route by the paper's REROUTE and AUGMENT, with the choice of lightpath taken out of the program."""
    length = rules.ground.length

    def route(exposure: Exposure, limit: int) -> Offer:
        blocked = prices_of(rules.ground, exposure.sets, exposure.full).blocked
        program = Program()
        flow = PathFlow(program, rules.fibers, blocked, exposure.sites)
        under = (
            (f for risk in row if risk >= 0 for f in members(rules.ground.fibers_of, risk))
            for row in exposure.sets.tolist()
        )
        usable = (frozenset(fiber for fiber in fibers if not blocked[fiber]) for fibers in under)
        cuts = []
        for fibers, count in Counter(filter(None, usable)).items():
            is_cut = program.variable(integer=False)
            cuts.append((is_cut, float(count)))
            for fiber in fibers:
                program.row([*ones(flow.on_link.get(fiber, ())), (is_cut, -1)], upper=0)
        program.row(cuts, upper=limit + 0.5)
        program.exact_row(flow.terms(length), rules.ground.max_length)
        solution = program.minimise(cuts + flow.terms(length / (4 * length.sum() + 1)), rules.budget)
        if solution.status == "infeasible":
            return Offer([], -1, True)
        if solution.values is None:
            raise GaveUpError
        fibers_found = flow.read(solution.values)
        if rules.length(fibers_found) > rules.ground.max_length:  # By less than HiGHS can tell.
            return Offer([], -1, False)
        return Offer(fibers_found, exposure.cost(fibers_found), solution.status == "optimal")

    return route
