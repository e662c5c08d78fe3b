// Functions that run inside a page. Each gives a list of what is wrong with it.
"use strict";

// Labels of diagrams that overlap, are crossed by a line, or reach outside their picture.
function collisions() {
  const faults = [];
  for (const picture of document.querySelectorAll("svg")) {
    const { width, height } = picture.viewBox.baseVal;
    const labels = [...picture.querySelectorAll("text")].map((text) => {
      const box = text.getBBox();
      const [left, right] = [box.x, box.x + box.width];
      // A font's box is taller than its letters.
      return { name: text.textContent, left, right, top: box.y + 2, bottom: box.y + box.height - 2 };
    });
    const points = [...picture.querySelectorAll("path, polygon, circle")].flatMap((line) => {
      const length = Math.ceil(line.getTotalLength() / 4);
      return Array.from({ length }, (_, index) => line.getPointAtLength(4 * index));
    });
    labels.forEach(({ name, left, right, top, bottom }, index) => {
      if (left < 0 || top < 0 || right > width || bottom > height) faults.push(`${name} is cut off`);
      if (points.some(({ x, y }) => left < x && x < right && top < y && y < bottom)) {
        faults.push(`a line crosses ${name}`);
      }
      for (const other of labels.slice(0, index)) {
        if (left < other.right && other.left < right && top < other.bottom && other.top < bottom) {
          faults.push(`${name} overlaps ${other.name}`);
        }
      }
    });
  }
  return faults;
}

// Visible text with less than the contrast of 4.5 that WCAG asks for.
function faintTexts() {
  const canvas = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  const luminance = (layers) => {
    for (canvas.fillStyle of ["white", ...layers]) canvas.fillRect(0, 0, 1, 1);
    const linear = (c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4);
    const [r, g, b] = [...canvas.getImageData(0, 0, 1, 1).data].map((c) => linear(c / 255));
    return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
  };
  const grounds = (element) => {
    if (!element) return [];
    const sheet = element.matches("svg") && getComputedStyle(element.querySelector(".ground")).fill;
    return [...grounds(element.parentElement), sheet || getComputedStyle(element).backgroundColor];
  };
  const hasText = (node) => node.nodeType === Node.TEXT_NODE && node.data.trim();
  return [...document.querySelectorAll("body *, text")]
    .filter((element) => element.checkVisibility() && [...element.childNodes].some(hasText))
    .filter((element) => {
      const [ink, ground] = [[getComputedStyle(element).color], grounds(element)].map(luminance);
      return Math.max(ink / ground, ground / ink) < 4.5;
    })
    .map((element) => element.outerHTML.slice(0, 120));
}

// Boxes whose content is wider than they are, and cannot be scrolled to.
function overflows() {
  return [...document.querySelectorAll("html, main :not(svg, svg *)")]
    .filter((box) => box.clientWidth > 0 && box.scrollWidth > box.clientWidth + 1)
    .filter((box) => getComputedStyle(box).overflowX !== "auto")
    .map((box) => box.outerHTML.slice(0, 120));
}

module.exports = { collisions, faintTexts, overflows };
