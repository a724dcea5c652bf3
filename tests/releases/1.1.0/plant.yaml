assets:
- accident_tip_load: 3000 lbf
  assumed:
  - drive.efficiency
  - duty.hours_per_day
  - warn_gap
  - limit_gap
  - expected_life
  design_tip_load: 300 lbf
  drive:
    design_power: 18.49 kW
    efficiency: 1
    gear_ratio: 7.59
    max_torque: 48000 in*lbf
    rated_power: 75 hp
    speed: 238 rpm
    speed_measured_at: shaft
  duty:
    flow: 78 gal/min
    hours_per_day: 4
  expected_life: 2000 h
  fatigue:
    reliability_factor: 0.7
    surface_factor: 0.84
  id: mixer-1
  joint:
    bolt_angle_deg: 30
    bolt_material: stainless-304
    bolt_shear_area: 0.126 in2
    bolt_tensile_area: 0.142 in2
    hub_peak_stress: 8750 psi
    lever: 3.17 in
    notch_stress: 3236 psi
    preloaded: true
    prying_arm: 2.576 in
    reference_load: 1600 lbf
    tip_peak_stress: 9871 psi
  key_torque: 73125 in*lbf
  limit_gap: 1.25 in
  load_radius: 4.1 in
  material: astralloy-v
  max_speed: 290 rpm
  min_speed: 100 rpm
  mix_density: 150 lb/ft3
  name: Grout mixer
  new_gap: 0.125 in
  paddle_diameter: 9.75 in
  paddle_shape: helical
  paddle_width: 2 in
  positions:
  - east-1
  - east-2
  - east-3
  - east-4
  - east-5
  - east-6
  - east-7
  - west-1
  - west-2
  - west-3
  - west-4
  - west-5
  - west-6
  - west-7
  shaft_diameter: 3.25 in
  tips: 112
  type: mixer
  warn_gap: 1.0 in
- assumed:
  - bearings.rating
  - duty.starts_per_day
  - load_cell
  bearings:
    design_life: 25 year
    kind: roller
    rating: 300 kN
  bridging_biofilm: 5 mm
  design_biofilm: 2.3 mm
  drive:
    design_power: 5 hp
    rated_power: 5 hp
    speed: 1.6 rpm
  duty:
    flow: 1015 m3/day
    starts_per_day: 0.1
  end_moment: 79 kgf*m
  fatigue:
    weld_category: C
  id: rbc-1
  load_cell: one-bearing
  max_hydraulic_loading: 110 L/m2/day
  media_area: 9230 m2
  media_diameter: 3.6 m
  media_mass: 4642.5 kg
  name: Biological contactor
  overhang: 0.25 m
  stub_concentration: 1.44
  stub_diameter: 127 mm
  stub_fatigue:
    weld_category: A
  submerged_share: 0.4
  tube_diameter: 762 mm
  tube_length: 7.6 m
  tube_wall: 25.4 mm
  type: rbc
- assumed:
  - media_area
  - rotor_length
  - duty.flow
  - duty.starts_per_day
  - crack.initial_size
  - bearings.rating
  beam_area: 45.1 cm2
  beam_circle: 4 m
  beam_depth: 150 mm
  beam_second_moment: 1510 cm4
  beams: 12
  bearings:
    rating: 500 kN
  bridging_biofilm: 5 mm
  carrying_beams: 8
  crack:
    initial_size: 0.05 mm
  design_biofilm: 3 mm
  drive:
    design_power: 1.5 kW
    rated_power: 1.5 kW
    speed: 1 rpm
  duty:
    flow: 800 m3/day
    starts_per_day: 0.1
  fatigue:
    coating: galvanised
    medium: water
  id: rbc-2
  material: structural-steel
  media_area: 7840 m2
  media_diameter: 4 m
  name: Shaftless contactor
  pack_length: 1.5 m
  pack_mass: 8400 kg
  packs: 4
  rotor_length: 8 m
  span: 9.5 m
  submerged_share: 0.4
  type: shaftless-rbc
- assumed:
  - drive.rated_power
  - drive.design_power
  - drive.speed
  - support
  - crack.initial_size
  crack:
    geometry_factor: 1.2
    initial_size: 0.1 mm
  design_pressure: 1.7 MPa
  drive:
    design_power: 66.6 kW
    rated_power: 75 kW
    speed: 2 rpm
  drive_radius: 1.06 m
  friction: 0.32
  hole_moment_share: 0.5
  id: drum-1
  ligament_efficiency: 0.34
  material: st52
  name: Drying drum
  nip_radius: 0.835 m
  shell_radius: 0.735 m
  span: 0.32 m
  support: fixed-plate
  type: drum
  wall: 42 mm
  wet: true
- assumed:
  - drive.rated_power
  - drive.design_power
  - drive.speed
  - diameter
  - radial_load
  - load_arm
  - exposure
  - fatigue.surface_factor
  - fatigue.size_factor
  - crack.initial_size
  - bearings.rating
  - bearings.design_life
  bearings:
    design_life: 10 year
    kind: ball
    rating: 25 kN
  bore: 0 mm
  crack:
    initial_size: 0.05 mm
  diameter: 100 mm
  drive:
    design_power: 7.5 kW
    rated_power: 11 kW
    speed: 30 rpm
  exposure: 1440 h
  fatigue:
    medium: brine
    size_factor: 0.75
    surface_factor: 0.8
  id: shaft-1
  load_arm: 0.5 m
  material: ck35
  name: Brine agitator shaft
  radial_load: 3 kN
  salt_pct: 3
  treatment: none
  type: shaft
- id: pump-1
  like: pump
maintenance:
  spares:
  - assets: pump-*
    lead_time: 8 week
    name: Liner
    positions:
    - '*'
name: Example plant
simulated: true
site: example
templates:
  pump:
    drive:
      rated_power: 132 kW
      speed: 980 rpm
    parts:
      liner:
        limit: 8 mm
        new: 25 mm
        positions:
        - inlet
        - outlet
        wears: thickness
    signals:
      bearing_c:
        unit: degC
    type: machine
timezone: UTC
units: metric
version: 1
