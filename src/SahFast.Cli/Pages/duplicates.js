"use strict";
const groups = [...document.querySelectorAll("section.copies")];
const boxesOf = group => [...group.querySelectorAll("input")];
const total = { files: 0, bytes: 0 };
const shares = new Map();

function size(bytes) {
  return bytes < 1000 ? `${bytes} bytes` : bytes < 999500 ? `${Math.round(bytes / 1e3)} kB`
    : bytes < 999950000 ? `${(bytes / 1e6).toFixed(1)} MB` : `${(bytes / 1e9).toFixed(1)} GB`;
}

function count(group) {
  const moved = boxesOf(group).filter(box => !box.checked);
  const share = { files: moved.length, bytes: moved.reduce((sum, box) => sum + Number(box.dataset.bytes), 0) };
  const before = shares.get(group) ?? { files: 0, bytes: 0 };
  total.files += share.files - before.files;
  total.bytes += share.bytes - before.bytes;
  shares.set(group, share);
  group.querySelector("output").textContent = share.files > 0 ? `frees ${size(share.bytes)}` : "all are kept";
}

function showTotal() {
  document.getElementById("total").textContent = `To move: ${total.files}. That frees ${size(total.bytes)}.`;
}

// A group always keeps one: without its last, it keeps the next.
function choose(box) {
  const group = box.closest("section");
  const boxes = boxesOf(group);
  if (!boxes.some(other => other.checked)) {
    boxes[(boxes.indexOf(box) + 1) % boxes.length].checked = true;
  }

  count(group);
  showTotal();
}

function save() {
  const entry = ({ dataset: { path, place, bytes, checksum } }) =>
    ({ path: decodeURIComponent(path), place: decodeURIComponent(place), bytes: Number(bytes), checksum });
  const choices = groups.map(boxesOf)
    .map(boxes => ({ keep: boxes.filter(box => box.checked).map(entry), move: boxes.filter(box => !box.checked).map(entry) }))
    .filter(choice => choice.move.length > 0);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([JSON.stringify({ groups: choices }, null, 1)], { type: "application/json" }));
  link.download = "sahfast-choices.json";
  link.click();
}

document.addEventListener("change", ({ target }) => {
  if (target.id === "doubts") {
    groups.forEach(group => { group.hidden = target.checked && !group.classList.contains("doubtful"); });
  } else {
    choose(target);
  }
});
document.getElementById("save").addEventListener("click", save);
groups.forEach(count);
showTotal();
