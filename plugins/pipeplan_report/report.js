"use strict";
// Users' text reaches the page only through textContent.
const data = JSON.parse(document.getElementById("data").textContent);
const find = (selector, within = document) => within.querySelector(selector);
const make = (tag, text = "", className = "") =>
  Object.assign(document.createElement(tag), { textContent: text, className });

function details(id) {
  const said = new Map();
  for (const table of data.tables.filter((each) => each && each.item !== null)) {
    for (const row of table.rows.filter((each) => each[table.item] === id)) {
      row.forEach((cell, place) => {
        if (cell !== "-" && place !== table.item) said.set(`${table.headings[place]} ${cell}`, 0);
      });
    }
  }
  return [id, ...said.keys()].join(" · ");
}

function startMap(map) {
  const RAMP = ["#8fc6dd", "#4a9bb5", "#d9a520", "#e0661c", "#a3122a"];
  const canvas = find("#map canvas"), pen = canvas.getContext("2d");
  const chooser = find("#layer"), slider = find("#year");
  const extent = [1, 1], view = { x: 0, y: 0, zoom: 1 }, bold = map.ids.length < 200 ? 1.6 : 1;
  for (const line of map.shapes.flat()) line.forEach((v, i) => (extent[i % 2] = Math.max(extent[i % 2], v)));
  let picked = -1, waiting = false, drag = null;

  const scale = () => view.zoom * 0.94 * Math.min(canvas.clientWidth / extent[0], canvas.clientHeight / extent[1]);
  const drawnIn = (layer) => layer.frames[0].length; // the features after these are another layer's
  const under = (event) => [
    view.x + (event.offsetX - canvas.clientWidth / 2) / scale(),
    view.y + (event.offsetY - canvas.clientHeight / 2) / scale(),
  ];
  // The worse a band, the thicker its line, so that the map also reads in grey.
  function look(layer, band) {
    const rank = layer.bands.length > 1 ? Math.round((4 * band) / (layer.bands.length - 1)) : 4;
    return band < 0 ? ["#c6cdd5", 0.9 * bold] : [RAMP[rank], (1.2 + 0.5 * rank) * bold];
  }

  function stroke(features, colour, width) {
    const k = scale(), left = canvas.clientWidth / 2 - view.x * k, top = canvas.clientHeight / 2 - view.y * k;
    pen.beginPath();
    for (const feature of features) {
      for (const line of map.shapes[feature]) {
        const x = left + line[0] * k, y = top + line[1] * k;
        pen.moveTo(x, y);
        if (line.length === 2) pen.arc(x, y, 2.5 * bold, 0, 7);
        for (let i = 2; i < line.length; i += 2) pen.lineTo(left + line[i] * k, top + line[i + 1] * k);
      }
    }
    Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineCap: "round", lineJoin: "round" });
    pen.stroke();
  }

  function draw() {
    waiting = false;
    const layer = map.layers[chooser.selectedIndex], sharp = Math.max(devicePixelRatio, 1.5);
    const frame = layer.frames[Math.min(slider ? slider.value : 0, layer.frames.length - 1)];
    canvas.width = canvas.clientWidth * sharp;
    canvas.height = canvas.clientHeight * sharp;
    pen.scale(sharp, sharp);
    const groups = [[], ...layer.bands.map(() => [])];
    [...frame].forEach((digit, feature) => groups[digit === "-" ? 0 : +digit + 1].push(feature));
    if (picked >= 0) stroke([picked], "#1c2733", 11);
    groups.forEach((features, place) => stroke(features, ...look(layer, place - 1)));
    const keys = [layer.other, ...layer.bands].map((name, place) => {
      const key = make("span"), swatch = make("i"), [colour, width] = look(layer, place - 1);
      swatch.style.borderTop = `${width + 1}px solid ${colour}`;
      key.append(swatch, `${name} (${groups[place].length.toLocaleString("en")})`);
      return key;
    });
    find("#legend").replaceChildren(...keys.slice(groups[0].length ? 0 : 1).reverse());
    if (slider) find("#map output").textContent = map.years[slider.value];
  }

  function redraw() {
    if (!waiting) requestAnimationFrame(draw);
    waiting = true;
  }

  function zoom(by, [x, y] = [view.x, view.y]) {
    by = Math.min(Math.max(view.zoom * by, 0.5), 500) / view.zoom;
    Object.assign(view, { x: x + (view.x - x) / by, y: y + (view.y - y) / by, zoom: view.zoom * by });
    redraw();
  }

  function fit() {
    Object.assign(view, { x: extent[0] / 2, y: extent[1] / 2, zoom: 1 });
    draw();
  }

  function nearest([x, y]) {
    let best = -1, least = 12 / scale();
    map.shapes.slice(0, drawnIn(map.layers[chooser.selectedIndex])).forEach((shape, feature) => {
      for (const line of shape) {
        for (let i = 0; i < line.length; i += 2) {
          const dx = (line[i + 2] ?? line[i]) - line[i], dy = (line[i + 3] ?? line[i + 1]) - line[i + 1];
          const t = Math.min(Math.max(((x - line[i]) * dx + (y - line[i + 1]) * dy) / (dx * dx + dy * dy || 1), 0), 1);
          const apart = Math.hypot(line[i] + t * dx - x, line[i + 1] + t * dy - y);
          if (apart < least) [best, least] = [feature, apart];
        }
      }
    });
    return best;
  }

  function pick(feature) {
    picked = feature;
    if (feature >= 0) find("#picked").textContent = details(map.ids[feature]);
    redraw();
  }

  canvas.onpointerdown = (event) => {
    drag = { from: under(event), moved: 0 };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    if (!drag) return;
    const [x, y] = under(event);
    drag.moved += Math.hypot(drag.from[0] - x, drag.from[1] - y) * scale();
    Object.assign(view, { x: view.x + drag.from[0] - x, y: view.y + drag.from[1] - y });
    redraw();
  };
  canvas.onpointerup = (event) => {
    if (drag && drag.moved < 4) pick(nearest(under(event)));
    drag = null;
  };
  canvas.onpointercancel = () => (drag = null);
  canvas.ondblclick = (event) => zoom(2, under(event));
  canvas.onwheel = (event) => {
    if (!event.ctrlKey && view.zoom === 1) return; // the page may still be scrolled past the map
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.25 : 0.8, under(event));
  };
  find("#zoom-in").onclick = () => zoom(2);
  find("#zoom-out").onclick = () => zoom(0.5);
  find("#fit").onclick = fit;
  chooser.onchange = () => {
    if (slider) slider.value = chooser.selectedIndex ? 0 : slider.max;
    redraw();
  };
  if (slider) Object.assign(slider, { value: slider.max, oninput: redraw });
  addEventListener("resize", redraw);
  fit();

  return (id) => {
    const feature = map.ids.indexOf(id), line = map.shapes[feature]?.[0];
    if (feature >= drawnIn(map.layers[chooser.selectedIndex])) {
      chooser.selectedIndex = map.layers.findIndex((layer) => feature < drawnIn(layer));
    }
    if (line) Object.assign(view, { x: line[0], y: line[1], zoom: Math.max(view.zoom, Math.sqrt(map.ids.length) / 12) });
    pick(feature);
    find("#map").scrollIntoView();
  };
}

function startTable(table, section, showOnMap) {
  const PAGE = table.main ? 25 : 10, PRINTED = table.main ? 1000 : 25;
  const search = find("input", section), heads = [...section.querySelectorAll("th")];
  const texts = new Map(table.rows.map((row) => [row, row.join(" ").toLowerCase()]));
  let rows = table.rows, first = 0;

  function show(size = PAGE) {
    const lines = rows.slice(first, first + size).map((row) => {
      const line = make("tr");
      line.append(...row.map((cell, place) => make("td", cell, table.numeric[place] ? "n" : "")));
      if (showOnMap && table.item !== null) {
        Object.assign(line, { className: "linked", onclick: () => showOnMap(row[table.item]) });
      }
      return line;
    });
    find("tbody", section).replaceChildren(...lines);
    find(".count", section).textContent = rows.length
      ? `Rows ${first + 1} to ${first + lines.length} of ${rows.length.toLocaleString("en")}`
      : "No row matches.";
    find(".back", section).disabled = first === 0;
    find(".next", section).disabled = first + size >= rows.length;
  }

  function filter() {
    const words = search.value.toLowerCase().split(/\s+/);
    rows = table.rows.filter((row) => words.every((word) => texts.get(row).includes(word)));
    first = 0;
    show();
  }

  heads.forEach((head, place) => {
    head.onclick = () => {
      const way = head.ariaSort === "ascending" ? -1 : 1, words = new Intl.Collator("en", { numeric: true });
      const value = (row) => Number(row[place].replaceAll(",", "")) || 0;
      heads.forEach((each) => (each.ariaSort = null));
      head.ariaSort = way > 0 ? "ascending" : "descending";
      table.rows.sort((a, b) => way * (table.numeric[place] ? value(a) - value(b) : words.compare(a[place], b[place])));
      filter();
    };
  });
  search.oninput = filter;
  find(".back", section).onclick = () => ((first -= PAGE), show());
  find(".next", section).onclick = () => ((first += PAGE), show());
  addEventListener("beforeprint", () => ((first = 0), show(PRINTED)));
  addEventListener("afterprint", () => show());
  show();
}

const showOnMap = data.map && startMap(data.map);
data.tables.forEach((table, place) => table && startTable(table, find(`#table-${place}`), showOnMap));
