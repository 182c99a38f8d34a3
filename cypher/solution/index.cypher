// Without it, reading one design passes over the edges of all.
CREATE INDEX kdst_edge IF NOT EXISTS FOR ()-[edge:KDST_EDGE]-() ON (edge.design)
