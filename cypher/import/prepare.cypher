// As in `schema`. Without it, two first imports would each make a journal, and lock their own.
CREATE CONSTRAINT kdst_journal IF NOT EXISTS FOR (n:KdstJournal) REQUIRE n.name IS UNIQUE;
