// All that the user has given and chosen. It is kept in the tab's own storage, so it outlasts a reload.

const KEY = `bayesrisk ${location.pathname}`;
const MAPS = ["roles", "values", "sections"];
const MOST_EARLIER = 10;

const blank = () => ({
  // The server's key for the table, its name, and the same for each version before a mend.
  table: null,
  name: "",
  unmended: [],
  // The columns that the roles belong to; null until a reading has been suggested.
  columns: null,
  roles: new Map(),
  design: null,
  // By the name of its control. It stays here while the control is hidden.
  values: new Map(),
  view: "curve",
  // Why the reading is a guess, until the user confirms it; and what stood in the way of a better one.
  guess: null,
  obstacles: [],
  isKept: false,
  isEditing: false,
  showsMore: false,
  // By title, whether a section of the result is open.
  sections: new Map(),
});

const packed = (state) => ({ ...state, ...Object.fromEntries(MAPS.map((name) => [name, [...state[name]]])) });
const unpacked = (data) => ({ ...data, ...Object.fromEntries(MAPS.map((name) => [name, new Map(data[name])])) });

function stored() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY));
  } catch {
    return null; // the browser forbids storage
  }
}

const found = stored();
export const work = found ? unpacked(found.work) : blank();
/** The work on the tables that this one replaced, the latest first. */
export const earlier = found?.earlier ?? [];

export function save() {
  try {
    sessionStorage.setItem(KEY, JSON.stringify({ work: packed(work), earlier }));
  } catch {
    // Without storage the page still works, until it is reloaded.
  }
}

/** Announces a change that the result depends on. */
export function changed() {
  save();
  dispatchEvent(new Event("workchange"));
}

export function setValue(name, value) {
  work.values.set(name, value);
  changed();
}

/** Sets work aside, so that the user can go back to it. */
export function setAside(state = work) {
  if (state.table) earlier.unshift(structuredClone(packed(state)));
  earlier.splice(MOST_EARLIER);
}

export function goBackTo(place) {
  const [chosen] = earlier.splice(place, 1);
  setAside();
  Object.assign(work, unpacked(chosen));
  changed();
}

/** Forgets all choices about the present table, but for the named values. */
export function startAfresh(keptValues = []) {
  const { table, name, unmended } = work;
  const values = new Map([...work.values].filter(([each]) => keptValues.includes(each)));
  Object.assign(work, blank(), { table, name, unmended, values });
}

/** What every request carries. */
export function request() {
  const { table, roles, design, values, view } = work;
  return { table, roles: [...roles], design, values: [...values], view };
}

let underWay = 0;

/** Marks the page as busy until all such work has ended. */
export async function whileBusy(promise) {
  underWay += 1;
  document.body.ariaBusy = "true";
  try {
    return await promise;
  } finally {
    underWay -= 1;
    document.body.ariaBusy = String(underWay > 0);
  }
}

let lastStep = Promise.resolve();

/** Runs the steps that replace the table one after another, since each builds on the last. */
export function inTurn(step) {
  const result = whileBusy(lastStep.then(step));
  lastStep = result.catch(() => {});
  return result;
}
