# @package _global_
# A user's network. instance=PATH selects this, and adds its path, rates and saved policy.
instance: {name: own, path: null}
readings: [capacitated]
windows: null  # its own window, and deadlines from the fastest route to the cheapest
