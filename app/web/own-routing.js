// A routing over routers that the visitor picks. The service gives each lightpath its shortest route.

const SUGGESTED = 6;

/** In the order of their bearing from the middle, so that the ring does not cross itself. */
function inRingOrder(sites) {
  const mean = (axis) => sites.reduce((sum, site) => sum + site[axis], 0) / sites.length;
  const [x, y] = [mean("x"), mean("y")];
  return [...sites].sort((a, b) => Math.atan2(a.y - y, a.x - x) - Math.atan2(b.y - y, b.x - x));
}

export function routingOver(network, routers, shape) {
  const ids = inRingOrder(routers.map((id) => network.sites.get(id))).map((site) => site.id);
  const pairs =
    shape === "mesh" || ids.length === 2
      ? ids.flatMap((source, i) => ids.slice(i + 1).map((target) => [source, target]))
      : ids.map((source, i) => [source, ids[(i + 1) % ids.length]]);
  return { lightpaths: pairs.map(([source, target], i) => ({ id: `l${i + 1}`, source, target })) };
}

/** Well-connected sites, spread over the map. */
export function suggestRouters(network) {
  const sites = [...network.sites.values()].filter((site) => site.neighbours.length > 0);
  const chosen = [];
  while (chosen.length < Math.min(SUGGESTED, sites.length)) {
    const room = (site) => Math.min(1000, ...chosen.map(({ x, y }) => Math.hypot(x - site.x, y - site.y)));
    const merit = (site) => site.neighbours.length * room(site) * (site.named ? 2 : 1);
    chosen.push(sites.filter((site) => !chosen.includes(site)).reduce((a, b) => (merit(b) > merit(a) ? b : a)));
  }
  return chosen.map((site) => site.id);
}
