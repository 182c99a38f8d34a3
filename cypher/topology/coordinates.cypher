// For each page of `all`, where its nodes are.
RETURN [node IN page | [
  toStringOrNull(node.`id`), toFloatOrNull(node.`longitude`), toFloatOrNull(node.`latitude`)
]] AS places
