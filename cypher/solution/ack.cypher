// Note that the routers have made step $step of a revision. What is noted only ever rises.
MATCH (design:KdstDesign {name: $design})
SET design += {}
WITH design, properties(design) AS found
SET design.acked = CASE WHEN found.acked > [$revision, $step] THEN found.acked
  ELSE [$revision, $step] END
