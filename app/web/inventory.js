// A network's circuits and its fibers' load, read once for all the views.

import { call, tagOf } from "./api.js";

const PAGE = 1000;
const BANDS = [
  ["load-low", "Under half full", 0.5],
  ["load-high", "Half full or more", 1],
  ["load-full", "Full", Infinity],
];

export const listRequest = ({ path }, offset = 0) => ({
  path: `${path}/services?limit=${PAGE}${offset ? `&offset=${offset}` : ""}`,
  docs: "Services/list_services",
});
export const loadRequest = ({ path }) => ({ path: `${path}/load`, docs: "Services/get_load" });

/** A demand without an id is carried by any one circuit of its ends and customer that no other demand claims. */
function waitingOf(demands, live) {
  const [named, ids] = [demands, live].map((items) => new Set(items.map(({ id }) => id)));
  const keyOf = ({ source, target, customer }) => JSON.stringify([source, target, customer]);
  const unclaimed = new Map();
  for (const key of live.filter(({ id }) => !named.has(id)).map(keyOf))
    unclaimed.set(key, (unclaimed.get(key) ?? 0) + 1);
  const claims = (key) => unclaimed.get(key) > 0 && unclaimed.set(key, unclaimed.get(key) - 1);
  return demands.filter((demand) => (demand.id == null ? !claims(keyOf(demand)) : !ids.has(demand.id)));
}

const stateOf = ({ path }) => tagOf(`${path}/services?limit=1`);

/** Tell whether the network or its circuits have changed since they were read. */
export const isOutdated = async (network) =>
  Boolean(network.state) && (await stateOf(network).catch(() => network.state)) !== network.state;

async function read(network) {
  if (!network.isOwn) return { live: [], load: new Map() };
  network.state = await stateOf(network);
  const [{ items, total }, { fibers }] = await Promise.all([call(listRequest(network)), call(loadRequest(network))]);
  const offsets = Array.from({ length: Math.ceil(total / PAGE) - 1 }, (_, page) => (page + 1) * PAGE);
  const pages = await Promise.all(offsets.map((offset) => call(listRequest(network, offset))));
  const live = [items, ...pages.map((page) => page.items)].flat();
  return { live, load: new Map(fibers.filter(({ id }) => network.fibers.has(id)).map((fiber) => [fiber.id, fiber])) };
}

/** Resolve to {live, waiting, load}: the services, the demands that are not in service, and the load by fiber. */
export async function inventoryOf(network, task) {
  network.inventory ??= read(network).then(
    ({ live, load }) => {
      return { live, waiting: waitingOf(network.stored.demands ?? [], live), load };
    },
    (error) => {
      network.inventory = null;
      throw error;
    },
  );
  const inventory = await network.inventory;
  task.check();
  return inventory;
}

/** The share of a fiber's slots that are taken, or null if it has no limit. */
export const shareOf = ({ wavelengths, available }) =>
  wavelengths == null ? null : wavelengths ? 1 - available / wavelengths : 1;

export const loadText = ({ used, wavelengths, reserved }) =>
  `${used} ${wavelengths == null ? "" : `of ${wavelengths} `}slots in use${reserved ? `, ${reserved} reserved` : ""}`;

export function loadLines(load) {
  const lit = [...load.values()].filter((fiber) => fiber.used > 0 || fiber.available === 0);
  const bandOf = (fiber) => BANDS.find(([, , below]) => (shareOf(fiber) ?? 0) < below);
  const limited = lit.some((fiber) => fiber.wavelengths != null);
  return BANDS.map((band) => ({
    style: band[0],
    label: limited ? band[1] : "In use",
    fibers: lit.filter((fiber) => bandOf(fiber) === band).map(({ id }) => id),
  })).filter(({ fibers }) => fibers.length);
}
