export const $ = (id) => document.getElementById(id);

export const pressed = (button) => button.getAttribute("aria-pressed") === "true";
export const press = (button, on) => button.setAttribute("aria-pressed", on);
export const chosen = (name) => document.querySelector(`[name=${name}]:checked`).value;
export const radio = (name, value) => document.querySelector(`[name=${name}][value=${value}]`);
export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
export const seconds = (time) => `${time.toFixed(1)} s`;

/** Text only ever goes in as text. */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** A browser refuses to play while its source is changing, which is no error. */
export const play = (video) => video.play().catch(() => {});
export const toggle = (video) => (video.paused ? play(video) : video.pause());

export function showPlaying(video, button) {
  for (const type of ["play", "pause", "emptied"]) {
    video.addEventListener(type, () => (button.textContent = video.paused ? "Play" : "Pause"));
  }
}
