# A wearwatch plant file. Write each quantity with its unit, metric or US: "9.75 in", "75 hp".
# `wearwatch check` validates it; docs/machines.md lists every key.
#
# The machines below are published designs. Keep the ones that resemble yours and change the numbers.
# A key left out takes a default. Defaults, and the keys listed under `assumed`, are shown as
# assumed beside every result; take a key off that list once you know its value.
version: 1
site: example
name: Example plant
timezone: UTC
units: metric  # or us: what the pages show

# service:
#   port: 8080
#   broker: mqtt://localhost:1883  # without one, an embedded broker starts
#   influx: http://localhost:8086  # without one, all history stays in SQLite

# materials:
#   our-steel:
#     based_on: structural-steel
#     tensile_strength: 510 MPa
#     source: mill certificate

assets:
  # Hansen et al. 2019, SRNL-STI-2019-00142.
  - id: mixer-1
    type: mixer
    name: Grout mixer
    # in_service: 2025-03-01  # when the parts were new; without it, life counts from the first record
    drive:
      rated_power: 75 hp
      design_power: 18.49 kW
      speed: 238 rpm
      max_torque: 48000 in*lbf
      efficiency: 1
      gear_ratio: 7.59
      speed_measured_at: shaft  # or motor
    duty:  # stands in for telemetry until a week of it is on record
      flow: 78 gal/min
      # hours_per_day: 8
      # planned: true  # forecast at this duty, whatever the telemetry shows
    positions: [east-1, east-2, east-3, east-4, east-5, east-6, east-7,
                west-1, west-2, west-3, west-4, west-5, west-6, west-7]
    material: astralloy-v
    new_gap: 0.125 in
    warn_gap: 1.0 in
    limit_gap: 1.25 in
    expected_life: 2000 h  # running hours to limit_gap; inspections soon overrule it
    paddle_diameter: 9.75 in
    paddle_width: 2 in
    paddle_shape: helical
    tips: 112
    load_radius: 4.1 in
    design_tip_load: 300 lbf
    accident_tip_load: 3000 lbf
    mix_density: 150 lb/ft3
    shaft_diameter: 3.25 in
    key_torque: 73125 in*lbf
    min_speed: 100 rpm
    max_speed: 290 rpm
    joint:  # fit the bolts at 25 ± 3 ft·lbf
      reference_load: 1600 lbf
      notch_stress: 3236 psi
      tip_peak_stress: 9871 psi
      hub_peak_stress: 8750 psi
      bolt_material: stainless-304
      bolt_tensile_area: 0.142 in2
      bolt_shear_area: 0.126 in2
      bolt_angle_deg: 30
      prying_arm: 2.576 in
      lever: 3.17 in
      preloaded: true
    fatigue:
      surface_factor: 0.84
      reliability_factor: 0.7
    # alarms:  # change a default rule, or add one
    #   power-high: {warning: 45 hp}
    assumed: [drive.efficiency, warn_gap, limit_gap, expected_life]
