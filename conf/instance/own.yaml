# @package _global_
# A user's network. instance=PATH selects this, and fills in the path.
instance: {name: own, path: null}
readings: [capacitated]
windows: null  # its own window, and deadlines from the fastest route to the cheapest
