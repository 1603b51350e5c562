const LARGEST = 1.4;
const LEAST_READABLE = 0.58;

export default function ({ parentElement, data, setTriggerValue }) {
  let frame = parentElement.querySelector(".frame");
  if (!frame) {
    frame = parentElement.appendChild(document.createElement("div"));
    frame.className = "frame";
  }
  const pick = ({ target }) => {
    const chosen = target.closest("[data-pick]");
    if (chosen && !frame.dragged) setTriggerValue("pick", chosen.dataset.pick);
    frame.dragged = false;
  };
  frame.onclick = pick;
  frame.onkeydown = (event) => event.key === "Enter" && pick(event);
  if (frame.markup === data.markup) return;
  frame.innerHTML = frame.markup = data.markup;
  frame.classList.toggle("zoomable", Boolean(data.height));
  frame.style.height = data.height ? `${data.height}px` : "";
  frame.watcher?.disconnect();
  frame.onwheel = frame.onpointerdown = frame.onpointermove = null;
  frame.querySelector("[data-reveal]")?.scrollIntoView({ block: "center" });
  if (data.height) zoomable(frame, data.scene);
}

function zoomable(frame, scene) {
  const svg = frame.querySelector("svg");
  const [width, height] = [svg.width.baseVal.value, svg.height.baseVal.value];
  const focus = svg.querySelector("[data-focus]")?.dataset.focus.split(" ").map(Number);
  const mark = svg.querySelector(":scope > .marks > :last-child")?.getBBox();
  const point = focus ?? (mark && [mark.x, mark.y]);
  const set = (x, y, scale) => {
    frame.view = { x, y, scale };
    svg.style.transform = `translate(${x}px, ${y}px) scale(${scale})`;
  };
  const whole = () => Math.min(frame.clientWidth / width, frame.clientHeight / height, focus ? 1 : LARGEST);
  // Along one axis: centre what fits, and otherwise come as near the point as the edges allow.
  const offset = (room, size, point) =>
    size <= room ? (room - size) / 2 : Math.max(room - size, Math.min(0, room / 2 - point));
  const aim = (scale, [x, y] = [0, 0]) =>
    set(
      offset(frame.clientWidth, width * scale, x * scale),
      offset(frame.clientHeight, height * scale, y * scale),
      scale,
    );
  const zoom = (factor, atX = frame.clientWidth / 2, atY = frame.clientHeight / 2) => {
    const { x, y, scale } = frame.view;
    const by = Math.max(whole() / 2, Math.min(4, scale * factor)) / scale;
    frame.moved = true;
    set(atX + (x - atX) * by, atY + (y - atY) * by, scale * by);
  };
  const settle = () => {
    if (!frame.clientWidth) return;
    if (!frame.moved) return aim(Math.max(whole(), focus ? LEAST_READABLE : 0.3), point);
    const { x, y, scale } = frame.view;
    const [left, top] = focus ? [x + focus[0] * scale, y + focus[1] * scale] : [0, 0];
    if (left < 0 || top < 0 || left > frame.clientWidth || top > frame.clientHeight) aim(scale, focus);
    else set(x, y, scale);
  };
  frame.moved &&= frame.scene === scene;
  frame.scene = scene;
  frame.view ??= { x: 0, y: 0, scale: 1 };
  frame.watcher = new ResizeObserver(settle);
  frame.watcher.observe(frame);
  settle();

  const tools = frame.appendChild(document.createElement("div"));
  tools.className = "tools";
  for (const [text, title, action] of [
    ["+", "Zoom in (Ctrl-scroll)", () => zoom(1.4)],
    ["−", "Zoom out (Ctrl-scroll)", () => zoom(1 / 1.4)],
    ["Fit", "Show everything", () => ((frame.moved = true), aim(whole()))],
  ]) {
    const button = tools.appendChild(document.createElement("button"));
    Object.assign(button, { textContent: text, title, ariaLabel: title, onclick: action });
  }
  // The plain wheel is left to scroll the page. A pinch arrives as the wheel with Ctrl.
  frame.onwheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const { left, top } = frame.getBoundingClientRect();
    const turn = Math.max(-30, Math.min(30, event.deltaY));
    zoom(Math.exp(-turn / 120), event.clientX - left, event.clientY - top);
  };
  let grip;
  frame.onpointerdown = ({ clientX, clientY }) => {
    grip = { clientX, clientY, ...frame.view };
    frame.dragged = false;
  };
  frame.onpointermove = ({ buttons, clientX, clientY }) => {
    if (!buttons || !grip) return (grip = null);
    const [dx, dy] = [clientX - grip.clientX, clientY - grip.clientY];
    if (Math.hypot(dx, dy) > 4) frame.dragged = frame.moved = true;
    if (frame.dragged) set(grip.x + dx, grip.y + dy, grip.scale);
  };
}
