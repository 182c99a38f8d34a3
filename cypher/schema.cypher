// Constraints and indexes on kdst-stream's own nodes. None touches the user's.
CREATE CONSTRAINT kdst_design IF NOT EXISTS FOR (n:KdstDesign) REQUIRE n.name IS UNIQUE;
CREATE CONSTRAINT kdst_lease IF NOT EXISTS FOR (n:KdstLease) REQUIRE n.design IS UNIQUE;
CREATE CONSTRAINT kdst_journal IF NOT EXISTS FOR (n:KdstJournal) REQUIRE n.name IS UNIQUE;
CREATE CONSTRAINT kdst_entry IF NOT EXISTS FOR (n:KdstEntry) REQUIRE n.slot IS UNIQUE;
CREATE INDEX kdst_update IF NOT EXISTS FOR (n:KdstUpdate) ON (n.design, n.revision);
// The first use of a name is a commit that nobody counts, and would cost a rescan.
UNWIND split('Degraded Exposed Late Conflict Site Root Window', ' ') AS name CALL db.createLabel('Kdst' + name);
CALL db.createRelationshipType('KDST_EDGE');
UNWIND split('link round cost revision terminal wanted paths sequence shared nodes', ' ') AS name CALL db.createProperty(name);
UNWIND split('format root k given_k edited_k disjoint terminals mapping', ' ') AS name CALL db.createProperty(name);
UNWIND split('status lower_bound degraded_count fingerprint', ' ') AS name CALL db.createProperty(name);
UNWIND split('terms mirrors exposed_count late_count site group delay', ' ') AS name CALL db.createProperty(name);
UNWIND split('existing red blue conflict_count drained_in_use history follows whole line', ' ') AS name CALL db.createProperty(name);
UNWIND split('from until lead links groups risk_groups', ' ') AS name CALL db.createProperty(name);
UNWIND split('locked dropped imports importing holder', ' ') AS name CALL db.createProperty(name);
