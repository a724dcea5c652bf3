"""Failure mechanisms: each turns a history into remaining life."""
