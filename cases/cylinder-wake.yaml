# The cylinder at Re 50 on a small grid gathered into the wake: the mode and its maps in about a second.
mesh: {shape: cylinder, cells: [96, 72], radius: 60, half: true, wake_length: 25}
flow: {model: navier-stokes, mach: 0.2, reynolds: 50}
boundaries:
  cylinder: {type: wall}
  farfield: {type: farfield}
  symmetry: {type: symmetry, disturbances: odd}
sponges:
  - {where: {x: [25, 60]}, strength: 0.3}   # vortices that reach the far field would send sound back
modes:
  near: {growth_rate: 0, omega: 0.73}
sensitivity:
  control: {type: cylinder, diameter: 0.1}
  slope: 0.2
  critical_reynolds: 47.1
