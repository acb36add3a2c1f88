# Needs the dask extra.
name: dask
address: null   # a scheduler, such as tcp://127.0.0.1:8786; null starts a local cluster
timeout_s: 5    # for reaching the scheduler, and for its first worker
