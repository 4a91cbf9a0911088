# A chamber with a nozzle, forced through its injector face: what excites 1T, the wall pressure, and the gains.
# quick: --set response.frequency=[1500,2200] --set resolvent.frequency=[1500,2200]
mesh: {shape: rectangle, x: [0, 0.107], y: [0, 0.046], cells: [24, 10], geometry: axisymmetric}
flow: {model: helmholtz, sound_speed: 340, density: 2.0}
boundaries:
  injector: {type: wall, patches: [left]}
  side: {type: wall, patches: [top]}
  nozzle: {type: acoustic, patches: [right], model: nozzle, nozzle_mach: 0.25}
modes: {frequency: [500, 4000], wavenumber: 1}
receptivity:
  mode: 1
  sources: [{point: [0.02, 0.035], heat: 1000}]
  initial: [{where: {x: [0, 0.02], y: [0.03, 0.046]}, pressure: 1.0e4}]   # a bomb test
response:
  frequency: {from: 500, to: 4000, steps: 176}
  wavenumber: [0, 1]
  norm: chu
  sources: [{boundary: injector, where: {y: [0.03, 0.04]}, blowing: 1}]   # the outer ring of injectors
  probes: [[0.01, 0.046]]
resolvent:
  frequency: {from: 500, to: 4000, steps: 71}
  wavenumber: [0, 1]
  norm: chu
  forcing: {x: [0, 0.03]}   # the flame zone
