// Constraints and indexes on kdst-stream's own nodes. None touches the user's.
CREATE CONSTRAINT kdst_design IF NOT EXISTS FOR (n:KdstDesign) REQUIRE n.name IS UNIQUE;
CREATE CONSTRAINT kdst_lease IF NOT EXISTS FOR (n:KdstLease) REQUIRE n.design IS UNIQUE;
CREATE CONSTRAINT kdst_journal IF NOT EXISTS FOR (n:KdstJournal) REQUIRE n.name IS UNIQUE;
CREATE CONSTRAINT kdst_entry IF NOT EXISTS FOR (n:KdstEntry) REQUIRE n.slot IS UNIQUE;
CREATE INDEX kdst_update IF NOT EXISTS FOR (n:KdstUpdate) ON (n.design, n.revision);
// The first use of a name is a commit that nobody counts, and would cost a rescan.
CALL db.createRelationshipType('KDST_EDGE')
CALL () {
  UNWIND split('Degraded Exposed Late Conflict Site Root Window PastWindow Held Change', ' ') AS name
  CALL db.createLabel('Kdst' + name)
}
UNWIND [
  'link round cost revision existing red blue',
  'terminal wanted paths site group delay',
  'format root k given_k edited_k disjoint terminals terms mapping mirrors status lower_bound',
  'degraded_count exposed_count late_count conflict_count drained_in_use fingerprint',
  'history follows whole line feed rate order order_id awaited acked kdst_due',
  'from until lead links groups risk_groups',
  'sequence shared nodes locked dropped imports importing holder'
] AS names
UNWIND split(names, ' ') AS name
CALL db.createProperty(name);
