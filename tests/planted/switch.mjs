// Which bug is switched on, if any.

let planted;

export function plant(name) {
  planted = name;
}

export function bug(name) {
  return planted === name;
}
