"""Studies of many points: their files, the store that lets them resume, and clusters."""
