// What lies under the drawing: land and borders, over them a tile server's streets, and the scale.
// Each is painted anew for a view, which is Cytoscape's zoom and pan.
"use strict";

const baseMap = (() => {
  const { byId, fill, number } = text;
  const EQUATOR = 40_030_229; // metres
  const LONGEST_BAR = 130; // pixels
  const [SHARP, COARSE] = [14, 30]; // pixels to a step of the atlas: between them it fades away
  const [TILE, DEEPEST, KEPT_TILES] = [256, 19, 1000];

  let atlas; // as paths, in the drawing's units
  let tiles;
  let view;
  const images = new Map(); // by URL, the least lately used first

  /** Prepare for the design in `model`, if there is one. */
  function reset() {
    const given = model?.baseMap;
    atlas = layout?.onEarth && given.atlas && traced(given.atlas);
    tiles = layout?.onEarth && given.tiles;
    view = null;
    for (const id of ["land", "streets"]) cleared(id);
    for (const id of ["scale", "credit"]) fill(id);
  }

  function traced({ box: [west, south, east, north], step, land, borders }) {
    /** The atlas cuts land at 180 degrees, which is no coast. */
    const isCut = (longitude) => Math.abs((Math.abs(longitude * step) % 360) - 180) <= step / 2;

    function pathOf(lines, isGap = () => false) {
      const path = new Path2D();
      for (const line of lines) {
        let [longitude, latitude] = [0, 0];
        for (let at = 0; at < line.length; at += 2) {
          [longitude, latitude] = [longitude + line[at], latitude + line[at + 1]];
          const { x, y } = layout.project(longitude * step, latitude * step);
          path[at && !(line[at] === 0 && isGap(longitude)) ? "lineTo" : "moveTo"](x, y);
        }
      }
      return path;
    }
    // A little within the box, since land that it cuts has no coast there.
    const corner = layout.project(west + 3 * step, north - 3 * step);
    const opposite = layout.project(east - 3 * step, south + 3 * step);
    const sea = new Path2D();
    sea.rect(corner.x, corner.y, opposite.x - corner.x, opposite.y - corner.y);
    return {
      sea,
      step: (step * layout.turn) / 360,
      land: pathOf(land),
      coast: pathOf(land, isCut),
      borders: pathOf(borders),
    };
  }

  /** An empty canvas that fills the frame, to be painted in the screen's pixels. */
  function cleared(id) {
    const canvas = byId(id);
    canvas.width = (view?.width ?? 0) * devicePixelRatio;
    canvas.height = (view?.height ?? 0) * devicePixelRatio;
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    return pen;
  }

  /** Returns whether any of it shows. */
  function paintLand() {
    const [pen, { zoom, pan }] = [cleared("land"), view];
    const strength = Math.min(1, (COARSE - atlas.step * zoom) / (COARSE - SHARP));
    if (strength <= 0) return false;
    byId("land").style.opacity = strength;
    pen.transform(zoom, 0, 0, zoom, pan.x, pan.y);
    pen.clip(atlas.sea);
    pen.fillStyle = styles.colour("sea");
    pen.fill(atlas.sea);
    pen.fillStyle = styles.colour("paper");
    pen.fill(atlas.land, "evenodd");
    Object.assign(pen, { lineWidth: 1 / zoom, strokeStyle: styles.colour("coast") });
    pen.stroke(atlas.coast);
    pen.strokeStyle = styles.colour("border");
    pen.stroke(atlas.borders);
    return true;
  }

  function urlOf(z, x, y) {
    const count = 2 ** z;
    const values = { z, x: ((x % count) + count) % count, y, "-y": count - 1 - y };
    return tiles.url.replace(/\{(.*?)\}/g, (_, key) => values[key]);
  }

  function requested(url) {
    const image = images.get(url) ?? Object.assign(new Image(), { onload: soon, onerror: soon });
    image.src ||= url;
    images.delete(url);
    images.set(url, image);
    if (images.size > KEPT_TILES) images.delete(images.keys().next().value);
    return image;
  }

  /** A tile that is not here is stood in for by part of a coarser one, asked for if it failed. */
  function paintTile(pen, z, x, y, place, mayAsk) {
    for (let up = 0; up <= z; up++) {
      const url = urlOf(z - up, x >> up, y >> up);
      const image = mayAsk ? requested(url) : images.get(url);
      if (image?.complete && image.naturalWidth) {
        const size = image.naturalWidth / 2 ** up;
        const [left, top] = [x, y].map((at) => (at & (2 ** up - 1)) * size);
        return pen.drawImage(image, left, top, size, size, ...place);
      }
      mayAsk &&= image.complete;
    }
  }

  function paintStreets(mayAsk) {
    const [pen, { zoom, pan, width, height }] = [cleared("streets"), view];
    const z = Math.max(0, Math.min(DEEPEST, Math.round(Math.log2((layout.turn * zoom) / TILE))));
    const size = (layout.turn * zoom) / 2 ** z;
    if (size < TILE / 4) return;
    const origin = layout.project(-180, 0);
    const [left, top] = [origin.x * zoom + pan.x, (origin.y - layout.turn / 2) * zoom + pan.y];
    const span = (start, at) => [0, 1].map((end) => Math.round(start + (at + end) * size));
    for (let y = Math.max(0, Math.floor(-top / size)); y < 2 ** z && top + y * size < height; y++) {
      for (let x = Math.floor(-left / size); left + x * size < width; x++) {
        const [[x0, x1], [y0, y1]] = [span(left, x), span(top, y)];
        paintTile(pen, z, x, y, [x0, y0, x1 - x0, y1 - y0], mayAsk);
      }
    }
  }

  /** Mercator's scale grows towards the poles, so a tall map says where the bar is true. */
  function showScale() {
    const { zoom, pan, height } = view;
    const latitudeAt = (share) => layout.latitudeAt((share * height - pan.y) / zoom);
    const metresAt = (share) =>
      (EQUATOR * Math.cos((latitudeAt(share) * Math.PI) / 180)) / (layout.turn * zoom);
    const [top, middle, bottom] = [0, 0.5, 1].map(metresAt);
    const power = 10 ** Math.floor(Math.log10(LONGEST_BAR * middle));
    const metres = power * [5, 2, 1].find((digit) => digit * power <= LONGEST_BAR * middle);
    const bar = text.span(
      "bar",
      metres < 1000 ? `${number(metres)} m` : `${number(metres / 1000)} km`,
    );
    bar.style.width = `${metres / middle}px`;
    const latitude = Math.round(latitudeAt(0.5));
    const varies = [top, bottom].some((other) => Math.abs(other / middle - 1) > 0.15);
    const where = latitude ? `${Math.abs(latitude)}° ${latitude > 0 ? "N" : "S"}` : "the equator";
    fill("scale", bar, varies && ` at ${where}`);
  }

  /** Whether all that have been answered have failed. */
  function areRefused() {
    const answered = [...images.values()].filter((image) => image.complete);
    return answered.length > 0 && answered.every((image) => !image.naturalWidth);
  }

  let frame;
  let rest; // a timer; tiles are asked for only once the map has stopped moving

  function soon() {
    frame ??= requestAnimationFrame(() => {
      frame = null;
      if (!view) return;
      const credits = [atlas && paintLand() && "Made with Natural Earth", tiles?.credit];
      if (tiles) paintStreets(!rest);
      if (tiles && areRefused()) credits.push("The tile server gave no tiles");
      fill("credit", credits.filter(Boolean).join(" · "));
      showScale();
    });
  }

  function show(next) {
    if (!layout?.onEarth) return;
    view = next;
    clearTimeout(rest);
    rest = tiles && setTimeout(() => soon((rest = null)), 150);
    soon();
  }

  return { reset, show };
})();
