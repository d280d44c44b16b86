"""Where runs are played: worker processes here or on a cluster, and what each does with a job."""
