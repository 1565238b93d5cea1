// Observable Plot without a browser.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';

/** Colours that stay apart under colour blindness (Okabe and Ito). */
export const COLOURS = {
  blue: '#0072b2',
  orange: '#e69f00',
  green: '#009e73',
  red: '#d55e00',
  pink: '#cc79a7',
  sky: '#56b4e9',
  grey: '#666666',
};

const FONT = 'font-family="Helvetica, Arial, sans-serif" font-size="13"';
const TITLE_HEIGHT = 30;
const LEGEND_HEIGHT = 28;

const escape = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

/**
 * Writes plots side by side, under a shared legend, on white so that they read on a dark page too.
 * A panel is Plot's options with a `heading`; a legend entry is `{label, colour, dash?, glyph?}`.
 */
export function writeFigure(file, panels, legend) {
  const { document } = parseHTML('<html></html>');
  let width = 0;
  const drawn = panels.map(({ heading, ...options }) => {
    const plot = Plot.plot({ document, ...options });
    plot.querySelector('style').remove();
    plot.removeAttribute('font-family');
    plot.setAttribute('font-size', '12');
    const left = (width += options.width) - options.width;
    return `<g transform="translate(${left},${LEGEND_HEIGHT})"><text x="12" y="20" font-weight="bold">${escape(heading)}</text><g transform="translate(0,${TITLE_HEIGHT})">${plot.outerHTML}</g></g>`;
  });
  let x = 12;
  const keys = legend.map(({ label, colour, dash = '0', glyph }) => {
    const sample = glyph
      ? `<text x="${x + 11}" y="21" text-anchor="middle" fill="${colour}">${glyph}</text>`
      : `<path d="M${x},16h22" stroke="${colour}" stroke-width="2.5" stroke-dasharray="${dash}"/>`;
    const key = `${sample}<text x="${x + 27}" y="21">${escape(label)}</text>`;
    x += 44 + 6.3 * label.length;
    return key;
  });
  const height = LEGEND_HEIGHT + TITLE_HEIGHT + Math.max(...panels.map((panel) => panel.height));
  const body = [...keys, ...drawn].join('\n').replace(/(\d\.\d\d)\d+(?![^<>]*<\/)/g, '$1');
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(
    file,
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" height="${height}" ${FONT} color="#222" fill="#222">\n<rect width="100%" height="100%" fill="white"/>\n${body}\n</svg>\n`,
  );
}
