"""The demo: the example plant, measured mixer inspections, and simulated drives.

`gap-inspections.csv` is Table 1-2 of Hansen, Hera, Lozier and McKeel, SRNL-STI-2019-00142.
"""
