# Logs, stumps, leaning trunks and low branches, which only a 3-D lidar sees in time.
format: 1
trees: {density: 900, boulders: 0}
clutter: {density: 150, lean: 0.15, branches: 0.5}
lidar: {model: rings16}
