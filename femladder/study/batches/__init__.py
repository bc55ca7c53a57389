"""Very many solves, a chunk at a time: on every core or on a cluster, resumable, in bounded memory."""
