"""What lies under the network: its `frame` on the Earth, the `atlas`, and a user's `tiles`."""
