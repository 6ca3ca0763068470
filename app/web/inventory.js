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
const waitingRequest = ({ path }, offset) => ({
  path: `${path}/waiting?limit=${PAGE}&offset=${offset}`,
  docs: "Services/list_waiting",
});
export const loadRequest = ({ path }) => ({ path: `${path}/load`, docs: "Services/get_load" });

const stateOf = ({ path }) => tagOf(`${path}/services?limit=1`);

/** Tell whether the network or its circuits have changed since they were read. */
export const isOutdated = async (network) =>
  Boolean(network.state) && (await stateOf(network).catch(() => network.state)) !== network.state;

async function allOf(requestAt) {
  const { items, total } = await call(requestAt(0));
  const offsets = Array.from({ length: Math.ceil(total / PAGE) - 1 }, (_, page) => (page + 1) * PAGE);
  const pages = await Promise.all(offsets.map((offset) => call(requestAt(offset))));
  return [items, ...pages.map((page) => page.items)].flat();
}

async function read(network) {
  const demands = network.stored.demands ?? [];
  if (!network.isOwn) return { live: [], waiting: demands, load: new Map() };
  network.state = await stateOf(network);
  const [live, waiting, { fibers }] = await Promise.all([
    allOf((offset) => listRequest(network, offset)),
    demands.length ? allOf((offset) => waitingRequest(network, offset)) : [],
    call(loadRequest(network)),
  ]);
  const load = new Map(fibers.filter(({ id }) => network.fibers.has(id)).map((fiber) => [fiber.id, fiber]));
  return { live, waiting, load };
}

/** Resolve to {live, waiting, load}: the services, the demands that are not in service, and the load by fiber. */
export async function inventoryOf(network, task) {
  network.inventory ??= read(network).catch((error) => {
    network.inventory = null;
    throw error;
  });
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
