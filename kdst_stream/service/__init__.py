"""The loops that keep live designs in step with a stream of edits or with a database.

One thread owns the engines and repairs; an `improvement_loop` searches on another. `watcher` serves
any number of stored designs, each through a `reconciler`, and reads each topology once, through a
`follower`. `ports` has what an adapter must provide, and every timer is given its clock.
"""
