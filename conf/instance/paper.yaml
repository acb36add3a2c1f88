# @package _global_
# Tables 1-5 of the paper, in the six windows of its Tables 6 and 7.
instance: {name: paper, path: null}
readings: [uncapacitated, table5]
windows: [[20, 30], [30, 40], [40, 50], [50, 60], [60, 70], [70, 80]]
