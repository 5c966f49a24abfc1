// Times as an editor reads and types them.

/** As 1:02.50. */
export function clock(seconds) {
  const hundredths = Math.round(seconds * 100);
  return `${Math.floor(hundredths / 6000)}:${((hundredths % 6000) / 100).toFixed(2).padStart(5, "0")}`;
}

/** The frame that 4.5, 4.5s, 0:04.5, 120f or the timecode 00:00:04:12 means, or NaN. */
export function frameOf(typed, fps) {
  const text = typed.trim().toLowerCase().replace(",", ".");
  if (/^\d+ ?f$/.test(text)) return parseInt(text, 10);
  const parts = text.split(":").map(parseFloat);
  const seconds = (units) => units.reduce((sum, unit) => 60 * sum + unit);
  if (/^(\d+:){3}\d+$/.test(text)) return seconds(parts.slice(0, 3)) * Math.round(fps) + parts[3];
  return /^(\d+:){0,2}(\d+\.?\d*|\.\d+) ?s?$/.test(text) ? Math.round(seconds(parts) * fps) : NaN;
}
