// One HTML page that needs no other file.

import type { Cell } from "./text.js";

export interface Section {
  heading: string;
  /** Trusted markup from chart.ts. */
  svg?: string;
  table?: { headings: string[]; rows: Cell[][] };
  notes?: string[];
}

const STYLE = `
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: white; max-width: 44rem; margin: 2rem auto; padding: 0 1rem; }
h2 { margin-top: 3rem; border-bottom: 1px solid #cccccc; }
svg { max-width: 100%; height: auto; }
div { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: 0.3rem 0.6rem; border-bottom: 1px solid #e6e6e6; }`;

function escaped(text: Cell): string {
  return String(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function tag(name: string, text: Cell): string {
  return `<${name}>${escaped(text)}</${name}>`;
}

function sectionHtml({ heading, svg = "", table, notes = [] }: Section): string {
  const row = (name: string, cells: Cell[]): string => `<tr>${cells.map((cell) => tag(name, cell)).join("")}</tr>\n`;
  const tableHtml = table
    ? `<div><table>\n${row("th", table.headings)}${table.rows.map((cells) => row("td", cells)).join("")}</table></div>`
    : "";
  return `<section>\n${tag("h2", heading)}\n${svg}${tableHtml}${notes.map((text) => tag("p", text)).join("")}\n</section>\n`;
}

export function pageHtml(title: string, paragraphs: string[], sections: Section[]): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
${tag("title", title)}
<style>${STYLE}
</style>
${tag("h1", title)}
${paragraphs.map((text) => tag("p", text)).join("\n")}
${sections.map(sectionHtml).join("")}</html>
`;
}
