// A report holds its one revision itself.
"use strict";

text.fill("legend", "Drawing…");
setTimeout(() => panel.show(JSON.parse(text.byId("data").textContent), true)); // after a first paint
