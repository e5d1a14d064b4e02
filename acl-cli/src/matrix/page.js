"use strict";
const byId = (id) => document.getElementById(id);
const { title, axes, cells, decisions } = JSON.parse(byId("data").textContent);
const { roles, resources, privileges } = axes;
// Past these, a browser is slow and a reader is lost.
const MOST_ROLES = 40, MOST_CHIPS = 30000, MOST_NODES = 200;

const roleName = (role) => role.id ?? "anonymous callers";
const resourceName = (resource) => resource.id ?? "all resources";
const privilegeName = (id) => id ?? "any other";
const roleById = new Map(roles.map((role) => [role.id, role]));

// Strings among the children become text nodes, so no id is ever read as markup.
function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

function draw(tag, attributes, ...children) {
  const element = document.createElementNS(byId("graph").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

// The positions whose names contain the filter's text.
function matching(items, name, filter) {
  const wanted = byId(filter).value.trim().toLowerCase();
  return [...items.keys()].filter((at) => name(items[at]).toLowerCase().includes(wanted));
}

// The lines that join each resource to its parent.
const branches = [];
for (let at = resources.length - 1, open = []; at >= 0; at--) {
  const { depth } = resources[at];
  const trunk = Array.from({ length: Math.max(depth - 1, 0) }, (_, level) => (open[level + 1] ? "│ " : "  "));
  branches[at] = trunk.join("") + (depth === 0 ? "" : open[depth] ? "├ " : "└ ");
  open.length = depth;
  open[depth] = true;
}

// A match is shown with the way down to it, and with its subtree.
function shownResources() {
  const found = new Set(matching(resources, resourceName, "resource"));
  const shown = new Set(), above = [];
  resources.forEach(({ depth }, at) => {
    above.length = depth;
    above.push(at);
    if (above.some((row) => found.has(row) && (row === at || resources[row].id !== null))) {
      above.forEach((row) => shown.add(row));
    }
  });
  return [...shown].sort((a, b) => a - b);
}

function lineage(role, found = new Set()) {
  if (role && !found.has(role)) {
    found.add(role);
    role.parents.forEach((parent) => lineage(roleById.get(parent), found));
  }
  return found;
}

function chip(row, column, at) {
  const { answer, rules } = decisions[cells[(row * roles.length + column) * privileges.length + at]];
  const button = make("button", `chip ${answer}`, privileges[at] ?? "…");
  const sentence = () =>
    `${roleName(roles[column])}: ${privileges[at] ?? "any other privilege"} on ${resourceName(resources[row])}`;
  button.title = `${privilegeName(privileges[at])}: ${answer}`;
  button.onclick = () => {
    document.querySelector(".chosen")?.classList.remove("chosen");
    button.classList.add("chosen");
    const reasons = rules.map((rule, nth) => make("p", "", nth ? "else " : "", make("code", "", rule)));
    if (!rules.length) reasons.push(make("p", "", "No rule applies, and the default is to deny."));
    byId("detail").replaceChildren(make("p", "", make("strong", "", answer), ` · ${sentence()}`), ...reasons);
    drawRoles(lineage(roles[column]));
  };
  return button;
}

function drawMatrix() {
  const [allColumns, allRows] = [matching(roles, roleName, "role"), shownResources()];
  const wanted = matching(privileges, privilegeName, "privilege");
  const columns = allColumns.slice(0, MOST_ROLES);
  const rows = allRows.slice(0, Math.ceil(MOST_CHIPS / Math.max(columns.length * wanted.length, 1)));
  const heading = (item, ...text) => make("th", item.id === null ? "stand-in" : "", ...text);
  const note = (role) => (role.limit ? make("span", "hint", " (limit)")
    : role.anonymous && role.id !== null ? make("span", "hint", " (anonymous)") : "");
  const head = columns.map((at) => heading(roles[at], roleName(roles[at]), note(roles[at])));
  const body = rows.map((row) => make("tr", "",
    heading(resources[row], make("span", "branch", branches[row]), resourceName(resources[row])),
    ...columns.map((column) => make("td", "", ...wanted.map((at) => chip(row, column, at))))));
  byId("matrix").replaceChildren(
    make("thead", "", make("tr", "", make("th", "", "Resource"), ...head)), make("tbody", "", ...body));
  const cut = rows.length < allRows.length || columns.length < allColumns.length;
  byId("notice").textContent = !rows.length || !columns.length || !wanted.length ? "Nothing matches the filters."
    : cut ? `Showing ${columns.length} of ${allColumns.length} roles and ${rows.length} of ${allRows.length} resources. Filter to see the others.`
    : "";
}

// Each role lies one level below its lowest parent. Parents come first in the list.
function drawRoles(lit = new Set()) {
  const kept = new Set(lit);
  for (const at of matching(roles, roleName, "role")) if (kept.size < MOST_NODES) lineage(roles[at], kept);
  const nodes = new Map(), ends = [];
  for (const role of roles.filter((role) => role.id !== null && kept.has(role))) {
    const parents = role.parents.map((id) => nodes.get(id)).filter(Boolean);
    const level = Math.max(-1, ...parents.map((parent) => parent.level)) + 1;
    const width = 7.2 * [...role.id].length + 16;
    // Each level is set in a little, so that a line past one is not hidden behind it.
    const left = Math.max(ends[level] ?? 2, parents.length ? Math.min(...parents.map((parent) => parent.left)) + 10 : 0);
    ends[level] = left + width + 10;
    nodes.set(role.id, { role, parents, level, left, width, x: left + width / 2, y: 2 + 52 * level });
  }
  const edges = [...nodes.values()].flatMap(({ parents, x, y }) => parents.map((from) =>
    draw("path", { d: `M${from.x} ${from.y + 24}C${from.x} ${y - 10} ${x} ${y - 22} ${x} ${y}` })));
  const boxes = [...nodes.values()].map(({ role, left, width, x, y }) => {
    const box = draw("g", { class: lit.has(role) ? "lit" : "" },
      draw("rect", { x: left, y, width, height: 24, rx: 5 }), draw("text", { x, y: y + 16 }, role.id));
    box.onclick = () => {
      byId("role").value = byId("role").value === role.id ? "" : role.id;
      refresh();
    };
    return box;
  });
  byId("graph").setAttribute("width", Math.max(0, ...ends));
  byId("graph").setAttribute("height", 52 * ends.length);
  byId("graph").replaceChildren(...edges, ...boxes);
}

function refresh() {
  drawMatrix();
  drawRoles();
}

byId("others").hidden = !privileges.includes(null);
byId("title").textContent = title;
document.title += `: ${title}`;
for (const filter of ["role", "resource", "privilege"]) byId(filter).oninput = refresh;
refresh();
