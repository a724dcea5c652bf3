"""Bytes in, validated readings and records out."""
