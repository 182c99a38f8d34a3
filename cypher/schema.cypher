// Constraints and indexes on kdst-stream's own nodes. None touches the user's.
CREATE CONSTRAINT kdst_design IF NOT EXISTS FOR (n:KdstDesign) REQUIRE n.name IS UNIQUE;
CREATE CONSTRAINT kdst_lease IF NOT EXISTS FOR (n:KdstLease) REQUIRE n.design IS UNIQUE;
CREATE CONSTRAINT kdst_journal IF NOT EXISTS FOR (n:KdstJournal) REQUIRE n.name IS UNIQUE;
CREATE CONSTRAINT kdst_entry IF NOT EXISTS FOR (n:KdstEntry) REQUIRE n.slot IS UNIQUE;
