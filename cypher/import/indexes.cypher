// For edits that name a node or a link. Building them after the load is faster than during it.
CREATE INDEX IF NOT EXISTS FOR (node:`Node`) ON (node.`id`);
CREATE INDEX IF NOT EXISTS FOR ()-[link:`LINK`]-() ON (link.`id`);
