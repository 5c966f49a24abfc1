// What the two canvases share: fitting, dragging, and drawing strokes.

/** Size a canvas to its box, and fit `area` in it. Gives its context, in the area's units. */
export function fitted(canvas, area) {
  const ratio = window.devicePixelRatio;
  canvas.width = canvas.clientWidth * ratio || 1;
  canvas.height = canvas.clientHeight * ratio || 1;
  const zoom = Math.min(canvas.width / area.width, canvas.height / area.height);
  const context = canvas.getContext("2d");
  context.translate(canvas.width / 2, canvas.height / 2);
  context.scale(zoom, zoom);
  context.translate(-area.x - area.width / 2, -area.y - area.height / 2);
  return context;
}

/** Where a pointer is, in the units that the canvas was last fitted to. */
export function pointOf(canvas, event) {
  const box = canvas.getBoundingClientRect();
  const ratio = canvas.width / box.width;
  const { x, y } = canvas.getContext("2d").getTransform().inverse().transformPoint({
    x: (event.clientX - box.left) * ratio,
    y: (event.clientY - box.top) * ratio,
  });
  return [Math.round(x), Math.round(y)];
}

/** `begin(point)` gives `{ move(point), end() }`, or nothing. The other buttons pan the `zoom`. */
export function onDrag(canvas, zoom, begin) {
  let drag;
  canvas.addEventListener("pointerdown", (event) => {
    if (drag) return;
    const point = pointOf(canvas, event);
    drag = event.button !== 0 || zoom.panning ? zoom.drag(point) : begin(point);
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (event.isPrimary) drag?.move(pointOf(canvas, event));
  });
  canvas.addEventListener("lostpointercapture", () => {
    const ended = drag;
    drag = null;
    ended?.end();
  });
}

/** Add a stroke to what a context shows, or wipe it out. */
export function drawStroke(context, { points, radius }, colour) {
  context.globalCompositeOperation = colour ? "source-over" : "destination-out";
  context.strokeStyle = colour ?? "#000";
  context.lineWidth = 2 * radius;
  context.lineCap = context.lineJoin = "round";
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
  context.lineTo(points.at(-1)[0] + 0.01, points.at(-1)[1]); // so that a dot shows
  context.stroke();
}

/** Show the brush as the pointer. `radius` is in the canvas's fitted units. */
export function showBrush(canvas, radius) {
  const zoom = canvas.getContext("2d").getTransform().a / window.devicePixelRatio;
  const r = Math.round(Math.min(Math.max(radius * zoom, 2), 60)); // browsers take no larger
  const ring = (colour, width) =>
    `<circle cx='${r + 2}' cy='${r + 2}' r='${r}' fill='none' stroke='${colour}' stroke-width='${width}'/>`;
  const svg = `<svg xmlns='http://www.w3.org/2000/svg' width='${2 * r + 4}' height='${2 * r + 4}'>${ring("black", 3)}${ring("white", 1.5)}</svg>`;
  canvas.style.cursor = `url("data:image/svg+xml,${encodeURIComponent(svg)}") ${r + 2} ${r + 2}, crosshair`;
}
