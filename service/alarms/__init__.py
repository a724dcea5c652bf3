"""Alarms: when a rule holds, what an operator does with it, and who is told."""
