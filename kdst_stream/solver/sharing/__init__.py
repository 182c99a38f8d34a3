"""Many feeds on links that fill up. Each is routed by the ordinary search, at prices."""
